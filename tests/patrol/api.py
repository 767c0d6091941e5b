from gridkeeper.studies.common.running import monitored

from .inputs import gather
from .study import run


def patrol(feeders=None, *, config=None, progress=False, cancel=None, **settings):
    with monitored(progress, cancel):
        return run(*gather(config, {"feeders": feeders, **settings}))
