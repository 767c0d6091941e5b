"use strict";
// The plan's budget slider and its view of one feeder. Tasks arrive ranked by benefit ÷ cost.

const PLAN = DATA.panel;
const TASKS = columnsOf("tasks");
const FEEDERS = columnsOf("feeders");
const YEARS = columnsOf("feeder_years");
const [BLUE, ORANGE, GREY, GREEN] = ["#1f5f99", "#d9730d", "#9aa5b1", "#2e7d5b"];
const byId = (id) => document.getElementById(id);
const rowsWhere = (column, test) => [...column.values.keys()].filter((row) => test(column.values[row]));
const total = (column, rows) => rows.reduce((sum, row) => sum + column.values[row], 0);
const money = (value) => number(value, Math.abs(value) < 100 ? 2 : 0);

function budgetPanel() {
  const useful = rowsWhere(TASKS.benefit, (benefit) => benefit > 0);
  const planned = rowsWhere(TASKS.selected, Boolean);
  const running = (column) => { let sum = 0; return [0, ...useful.map((row) => (sum += column.values[row]))]; };
  const [costs, benefits] = [running(TASKS.cost), running(TASKS.benefit)];
  const affordable = (budget) => useful.filter((_, i) => costs[i + 1] <= budget * (1 + 1e-9));
  // Far past the balanced budget the curve is flat, and would squeeze the part that matters.
  const reach = Math.min(costs.at(-1), Math.max(3 * PLAN.balanced, 1.5 * PLAN.cost, costs[Math.min(30, useful.length)]));

  const names = ["rank", "feeder", "region", "task", "cost", "benefit", "benefit_low", "benefit_high", "benefit_cost_ratio", "probability_pays", "past_failures"];
  const list = new TableView(byId("work-list"), names.map((name) => TASKS[name]));
  const [slider, amount] = [byId("budget-slider"), byId("budget-amount")];
  slider.max = reach;

  function drawCurve(cost, benefit) {
    const end = Math.max(reach, cost);
    const shown = costs.filter((_, i) => i === 0 || costs[i - 1] < end).length;
    const balanced = affordable(PLAN.balanced).length;
    const point = (name, x, y, marker) => ({ name, x: [x], y: [y], mode: "markers", marker, cliponaxis: false });
    draw(byId("budget-curve"), {
      data: [
        { name: "Benefit", x: costs.slice(0, shown), y: benefits.slice(0, shown), mode: "lines", line: { color: BLUE, width: 3 } },
        { name: "Break-even", x: [0, end], y: [0, end], mode: "lines", line: { color: GREY, dash: "dot" }, hoverinfo: "skip" },
        point("Balanced", costs[balanced], benefits[balanced], { color: GREEN, size: 19, symbol: "circle-open", line: { width: 2 } }),
        point("This budget", cost, benefit, { color: ORANGE, size: 11 }),
      ],
      layout: {
        xaxis: { title: { text: `Cost, ${forPlotly(DATA.currency)}` }, range: [0, 1.02 * end] },
        yaxis: { title: { text: `Benefit, ${forPlotly(DATA.currency)} a year` }, rangemode: "tozero" },
      },
    });
  }

  function show(rows, note) {
    const [cost, benefit, minutes] = [TASKS.cost, TASKS.benefit, TASKS.customer_minutes_saved].map((column) => total(column, rows));
    const figures = [
      ["Tasks", number(rows.length)],
      ["Cost", money(cost)],
      ["Benefit", money(benefit)],
      ["Net benefit", money(benefit - cost)],
      PLAN.served ? ["SAIDI saving, min", number(minutes / PLAN.served, 2)] : ["Customer-minutes saved", number(minutes)],
      ["Last task's benefit ÷ cost", rows.length ? number(TASKS.benefit_cost_ratio.values[rows.at(-1)], 2) : "–"],
    ];
    byId("budget-totals").replaceChildren(...figures.map(([label, value]) =>
      element("div", {}, element("dt", {}, label), element("dd", {}, value))));
    byId("budget-note").textContent = note;
    byId("budget-reset").disabled = rows === planned;
    list.show(rows);
    drawCurve(cost, benefit);
  }

  function explore(budget) {
    show(affordable(budget), `This follows the ranking${PLAN.forced ? ", with no work forced in or out" : ""}. For the exact optimum and its workbook, run again with a budget of ${budget}.`);
  }

  function reset() {
    slider.value = amount.value = PLAN.budget ?? Math.ceil(PLAN.cost);
    show(planned, "This is the plan in the workbook.");
  }

  slider.oninput = () => { amount.value = slider.valueAsNumber >= reach ? Math.ceil(reach) : Math.round(slider.value); explore(amount.valueAsNumber); };
  amount.oninput = () => { if (amount.valueAsNumber >= 0) explore((slider.value = amount.valueAsNumber)); };
  byId("budget-reset").onclick = reset;
  reset();
}

function reasons(feeder, position, tasks) {
  const middle = (column) => column.values.filter((value) => value > 0).sort((a, b) => a - b).at(rowsWhere(column, (value) => value > 0).length >> 1) ?? 0;
  const storms = feeder.major_event_failures ? `, ${number(feeder.major_event_failures)} of them on major event days` : "";
  const lines = [
    `Its expected interruption cost, ${money(feeder.expected_interruption_cost)} ${DATA.currency} a year, is number ${number(position + 1)} of ${number(FEEDERS.feeder.values.length)} feeders.`,
    `Failures in ${number(PLAN.years, 1)} years of log: ${number(feeder.past_failures)}${storms}. Expected next year: ${number(feeder.expected_failures, 1)}, with ${number(feeder.expected_customer_minutes)} customer-minutes (the median feeder: ${number(middle(FEEDERS.expected_customer_minutes))}).`,
  ];
  if (PLAN.forecast === "pooled") {
    lines.push(`Its failure rate rests ${number(100 * feeder.own_record_weight)}% on its own record, and the rest on feeders like it. ` + (feeder.trend_factor === 1
      ? "There is no clear trend." : `A clear trend multiplies it by ${number(feeder.trend_factor, 2)}.`));
  }
  if (feeder.price_per_customer_minute !== null) {
    lines.push(`A customer-minute costs ${number(feeder.price_per_customer_minute, 4)} ${DATA.currency} here (median: ${number(middle(FEEDERS.price_per_customer_minute), 4)}).`);
  }
  lines.push(feeder.length_km > 0
    ? `It has ${number(feeder.length_km, 1)} km of line to maintain (median: ${number(middle(FEEDERS.length_km), 1)}). Tasks in the plan: ${total(TASKS.selected, tasks)} of ${tasks.length}.`
    : "It has no length, so no task priced by length applies.");
  const fit = feeder.shape === null ? "" : `, shape ${number(feeder.shape, 2)}, last failure ${number(feeder.days_since_failure)} days before the log ends, tendency index ${number(feeder.tendency_index, 2)}`;
  lines.push(`Weibull fit: ${feeder.fit_status}${fit}${PLAN.forecast === "weibull" ? "" : " (not used by this forecast)"}.`);
  return lines;
}

function feederPanel() {
  const positions = new Map(FEEDERS.feeder.values.map((name, row) => [name, row]));
  const shares = new Map(PLAN.effectiveness);
  const effectiveness = { label: "Effectiveness", kind: "percent", decimals: 0, values: TASKS.task.values.map((task) => shares.get(task)) };
  const table = new TableView(byId("feeder-tasks"), [
    TASKS.task, TASKS.past_failures, TASKS.expected_customer_minutes, effectiveness, TASKS.benefit, TASKS.cost,
    TASKS.benefit_cost_ratio, TASKS.probability_pays, TASKS.rank, TASKS.selected]);
  const years = [...new Set(YEARS.year.values)].sort();
  const choice = byId("feeder-choice");

  function show(name) {
    const position = positions.get(name);
    const feeder = Object.fromEntries(Object.values(FEEDERS).map((column) => [column.name, column.values[position]]));
    const [tasks, past] = [TASKS, YEARS].map((source) => rowsWhere(source.feeder, (other) => other === name));
    const yearly = (column) => years.map((year) => total(column, past.filter((row) => YEARS.year.values[row] === year)));
    const storms = yearly(YEARS.major_event_customer_minutes);
    const bars = (label, x, y, color) => ({ type: "bar", name: label, x, y, marker: { color } });
    byId("feeder-name").textContent = choice.value = name;
    byId("feeder-reasons").replaceChildren(...reasons(feeder, position, tasks).map((line) => element("li", {}, line)));
    table.show(tasks);
    draw(byId("feeder-chart"), {
      data: [
        bars("Ordinary days", years.map(String), yearly(YEARS.customer_minutes).map((all, i) => all - storms[i]), BLUE),
        bars("Major event days", years.map(String), storms, ORANGE),
        bars("Forecast", ["Next year"], [feeder.expected_customer_minutes], GREEN),
      ],
      layout: { barmode: "stack", xaxis: { type: "category" }, yaxis: { title: { text: "Unplanned customer-minutes" } } },
    });
  }

  for (const name of positions.keys()) byId("feeder-names").append(element("option", { value: name }));
  choice.oninput = () => positions.has(choice.value) && show(choice.value);
  TableView.links.feeder = (name) => positions.has(name) && (() => { show(name); byId("feeder-view").scrollIntoView(); });
  show(TASKS.feeder.values[0]);
}

feederPanel();
budgetPanel();
