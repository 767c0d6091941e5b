"""The browser app: pages made from the registry, over a project's folder."""
