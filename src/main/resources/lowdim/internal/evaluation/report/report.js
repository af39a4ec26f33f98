// Draws the charts from the series that HtmlSeries puts in the page. Names reach the page only
// through textContent and ECharts' text elements, never as markup.

// The palette of Okabe and Ito, which colour-blind readers can tell apart.
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7a5195"];
const SYMBOLS = [["circle", "●"], ["rect", "■"], ["triangle", "▲"], ["diamond", "◆"]];
const GREY = "#566170";
const SCORES = [
  { key: "knn", title: "Nearest neighbours", axis: "accuracy" },
  { key: "svm", title: "Linear SVM", axis: "accuracy" },
  { key: "ensemble", title: "Ensemble", axis: "accuracy" },
  { key: "recall", title: "True 10 nearest neighbours found", axis: "recall@10" },
];

const has = (value) => value !== null && value !== undefined;
const short = (value) => String(Number(value.toPrecision(3)));
const percent = (value) => Number((100 * value).toFixed(1)) + "%";

function add(parent, tag, className, text) {
  const child = parent.appendChild(document.createElement(tag));
  child.className = className;
  child.textContent = text || "";
  return child;
}

function styleOf(name, index) {
  const [symbol, glyph] = SYMBOLS[index % SYMBOLS.length];
  return { name, colour: COLOURS[index % COLOURS.length], symbol, glyph };
}

const reference = (name) => ({ name, colour: GREY, symbol: "none", glyph: "╌╌" });

function line(style, data, more) {
  return {
    type: "line",
    name: style.name,
    data: data.filter((point) => has(point[0]) && has(point[1])),
    color: style.colour,
    symbol: style.symbol,
    symbolSize: 8,
    lineStyle: { width: 1.8, type: style.symbol === "none" ? "dashed" : "solid" },
    ...more,
  };
}

function axis(name, format, more) {
  return {
    type: "value",
    scale: true,
    name,
    nameLocation: "middle",
    nameTextStyle: { color: GREY },
    axisLabel: { formatter: format, color: GREY, hideOverlap: true, margin: 11 },
    axisLine: { show: false, onZero: false },
    axisTick: { show: false },
    splitLine: { lineStyle: { color: "#e9ecf0" } },
    ...more,
  };
}

// The axis runs between the powers of two around the sizes that were tried.
function sizeAxis(name, sizes) {
  const powers = sizes.map(Math.log2);
  const low = Math.floor(Math.min(...powers));
  const high = Math.ceil(Math.max(...powers));
  const pad = low === high ? 1 : 0;
  const range = { min: 2 ** Math.max(0, low - pad), max: 2 ** (high + pad) };
  return axis(name, (size) => String(Math.round(size)), { type: "log", logBase: 2, ...range });
}

const kAxis = (points) => sizeAxis("k", points.map((point) => point.k));

// Charts are only collected here: they take their size from a layout that must be complete first.
function section(report, title, hint, legend, figures) {
  if (figures.length === 0) return;
  const part = add(report.charts, "section", "");
  add(part, "h2", "", title);
  add(part, "p", "hint", hint);
  const keys = add(part, "div", "legend");
  for (const style of legend) {
    const key = add(keys, "span", "");
    add(key, "b", "", style.glyph).style.color = style.colour;
    key.append(style.name);
  }
  const grid = add(part, "div", "figures");
  for (const figure of figures) {
    const frame = add(grid, "figure", "");
    add(frame, "figcaption", "", figure.title);
    const plot = add(frame, "div", "plot");
    plot.setAttribute("role", "img");
    plot.setAttribute("aria-label", `${figure.title}: ${figure.y.name} against ${figure.x.name}`);
    report.plots.push({ plot, figure });
  }
}

function draw({ plot, figure }) {
  const chart = echarts.init(plot, null, { renderer: "svg" });
  const say = (axis, value) => `${axis.name}: ${axis.axisLabel.formatter(value)}`;
  chart.setOption({
    animation: false,
    // Tick labels have any width, so the grid makes room for them, and the title goes above them.
    grid: { left: 8, right: 24, top: 34, bottom: 24, containLabel: true },
    xAxis: { ...figure.x, nameGap: 30 },
    yAxis: {
      ...figure.y,
      nameLocation: "end",
      nameGap: 16,
      nameTextStyle: { color: GREY, align: "left" },
    },
    series: figure.series,
    tooltip: {
      renderMode: "richText",
      confine: true,
      formatter: ({ seriesName, value: [x, y, k] }) =>
        [seriesName + (has(k) ? `, k = ${k}` : ""), say(figure.x, x), say(figure.y, y)].join("\n"),
    },
  });
  new ResizeObserver(() => chart.resize()).observe(plot);
}

const measured = (methods, value) => methods.filter((m) => m.points.some((p) => has(value(p))));

const ORIGINAL = { name: "uncompressed", colour: GREY, symbol: "emptyCircle", glyph: "○" };

function scoresAgainstBytes(report) {
  const methods = measured(report.methods, (point) => point.bytes);
  const points = methods.flatMap((m) => m.points);
  const scores = SCORES.filter(({ key }) => points.some((point) => has(point[key])));
  // The original rows find all of their own neighbours.
  const original = { ...report.baseline, recall: 1 };
  const sizes = [...points, original].map((point) => point.bytes).filter((bytes) => bytes > 0);
  const figures = scores.map(({ key, title, axis: name }) => ({
    title,
    x: sizeAxis("bytes a row", sizes),
    y: axis(name, percent),
    series: [
      ...methods.map((m) => line(m, m.points.map((p) => [p.bytes, p[key], p.k]))),
      line(ORIGINAL, [[original.bytes, original[key]]], { symbolSize: 12 }),
    ],
  }));
  section(
    report,
    scores.some(({ key }) => key !== "recall") ? "Accuracy and recall against bytes" : "Recall against bytes",
    "On the test rows. The top left is best: the most kept in the fewest bytes.",
    [...methods, ORIGINAL],
    figures,
  );
}

function scoresAgainstK(report) {
  const { baseline } = report;
  const methods = measured(report.methods, (point) => point.k);
  const points = methods.flatMap((m) => m.points);
  const scores = SCORES.filter(({ key }) => points.some((point) => has(point[key])));
  const compared = ({ key }) => key !== "recall" && has(baseline[key]);
  const uncompressed = reference("uncompressed");
  const figures = scores.map((score) => {
    const x = kAxis(points);
    const series = methods.map((m) => line(m, m.points.map((p) => [p.k, p[score.key]])));
    if (compared(score)) {
      series.push(line(uncompressed, [x.min, x.max].map((k) => [k, baseline[score.key]])));
    }
    return { title: score.title, x, y: axis(score.axis, percent), series };
  });
  const labelled = scores.some((score) => score.key !== "recall");
  section(
    report,
    labelled ? "Accuracy against k" : "Recall against k",
    "On the test rows. Higher is better; k is the number of features after compression.",
    scores.some(compared) ? [...methods, uncompressed] : methods,
    figures,
  );
}

function distortionAgainstK(report) {
  const methods = measured(report.methods, (point) => point.p05);
  if (methods.length === 0) return;
  const bound = reference("Gaussian bound");
  const figure = (title, quantiles, epsilon) => {
    const limits = report.bounds.filter((limit) => has(limit[epsilon]));
    const side = (sign) => limits.map((limit) => [limit.k, Math.sqrt(1 + sign * limit[epsilon])]);
    return {
      title,
      x: kAxis(methods.flatMap((m) => m.points)),
      y: axis("distance ratio", short),
      series: [
        ...methods.flatMap((m) => quantiles.map((q) => line(m, m.points.map((p) => [p.k, p[q]])))),
        line(bound, side(-1)),
        line(bound, side(1)),
      ],
    };
  };
  section(
    report,
    "Distortion against k",
    "The distance between two rows after compression, over that before: 1 is perfect. With a" +
      " Gaussian matrix, 90% of the pairs lie between the dashed lines of the first chart, and in" +
      " 19 draws of 20 all sampled pairs lie between those of the second. A small k has no such bound.",
    [...methods, bound],
    [
      figure("Most pairs: 5th and 95th percentile", ["p05", "p95"], "mostPairs"),
      figure("Worst pairs: smallest and largest", ["min", "max"], "allPairs"),
    ],
  );
}

function histograms(report) {
  const methods = measured(report.methods, (point) => point.histogram);
  const points = methods.flatMap((m) => m.points).filter((point) => point.histogram);
  const ks = [...new Set(points.map((point) => point.k))].sort((a, b) => a - b);
  const shades = ks.map((k, i) => ({
    name: `k = ${k}`,
    glyph: "━",
    colour: echarts.color.lerp((i + 1) / ks.length, ["#fde725", "#35b779", "#31688e", "#440154"]),
  }));
  // One range for all methods, to compare them, without the far tails that would squeeze it.
  const reach = (point, quantile, end) =>
    has(point[quantile]) && has(point.p50) ? 2 * point[quantile] - point.p50 : end;
  const lows = points.map((p) => reach(p, "p05", p.histogram.from));
  const highs = points.map((p) =>
    reach(p, "p95", p.histogram.from + p.histogram.width * p.histogram.counts.length),
  );
  const min = Math.max(0, Math.floor(10 * Math.min(0.99, ...lows)) / 10);
  const max = Math.ceil(10 * Math.max(1.01, ...highs)) / 10;
  const outline = ({ k, histogram: { from, width, counts } }) => {
    const total = counts.reduce((a, b) => a + b, 0);
    // A histogram of equal ratios has no width, and would have no finite density.
    const density = (count) => count / total / Math.max(width, (max - min) / 1000);
    const steps = [...counts, 0].map((count, bin) => [from + bin * width, density(count)]);
    return line(shades[ks.indexOf(k)], [[from, 0], ...steps], {
      step: "end",
      showSymbol: false,
      areaStyle: { opacity: 0.12 },
    });
  };
  section(
    report,
    "Distortion by method",
    "How the distance ratios of one draw are spread. A narrow peak at 1 is best.",
    shades,
    methods.map((m) => ({
      title: m.name,
      x: axis("distance ratio", short, { min, max }),
      y: axis("density", short, { scale: false }),
      series: m.points.filter((point) => point.histogram).map(outline),
    })),
  );
}

function timeAgainstScore(report) {
  const timed = ({ key }) => report.points.some((p) => has(p[key]) && has(p.seconds[key]));
  const classifiers = SCORES.filter((score) => score.key !== "recall" && timed(score));
  const labelled = classifiers.length > 0;
  const methods = labelled
    ? [...report.methods, { ...ORIGINAL, points: [report.baseline] }]
    : report.methods;
  section(
    report,
    labelled ? "Time against accuracy" : "Time against recall",
    `Seconds to fit and project${labelled ? ", then to train and score" : ""}, with a mark for` +
      " each size. The top left is best. These are times of one run, not a benchmark.",
    methods,
    (labelled ? classifiers : SCORES.filter(timed)).map((score) => ({
      title: score.title,
      x: axis("seconds", short, { scale: false }),
      y: axis(score.axis, percent),
      series: methods.map((m) =>
        line(m, m.points.map((p) => [p.seconds[score.key], p[score.key], p.k]), {
          type: "scatter",
          symbolSize: 10,
        }),
      ),
    })),
  );
}

// A notebook may hold several reports, each with a copy of this script.
for (const root of document.querySelectorAll(".lowdim-report:not([data-drawn])")) {
  const { methods, baseline, bounds } = JSON.parse(root.querySelector("script").textContent);
  const report = {
    methods: methods.map((method, index) => ({ ...method, ...styleOf(method.name, index) })),
    points: methods.flatMap((method) => method.points),
    baseline: baseline || { seconds: {} },
    bounds,
    charts: root.querySelector(".charts"),
    plots: [],
  };
  scoresAgainstBytes(report);
  scoresAgainstK(report);
  distortionAgainstK(report);
  histograms(report);
  timeAgainstScore(report);
  report.plots.forEach(draw);
  root.dataset.drawn = "true";
}
