// Draws the charts from the series that HtmlSeries puts in the page. Names reach the page only
// through textContent and ECharts' text elements, never as markup.

// The palette of Okabe and Ito, which colour-blind readers can tell apart.
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7a5195"];
const SYMBOLS = [["circle", "●"], ["rect", "■"], ["triangle", "▲"], ["diamond", "◆"]];
const GREY = "#566170";
const WIDEST_STEP = 2.1;
const SCORES = [
  { key: "knn", title: "Nearest neighbours", axis: "accuracy" },
  { key: "svm", title: "Linear SVM", axis: "accuracy" },
  { key: "ensemble", title: "Ensemble", axis: "accuracy" },
  { key: "recall", title: "True nearest neighbours found", axis: "recall" },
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
    data: data.filter((point) => (point.value || point).slice(0, 2).every(has)),
    color: style.colour,
    symbol: style.symbol,
    symbolSize: 8,
    lineStyle: { width: 1.8, type: style.symbol === "none" ? "dashed" : "solid" },
    ...more,
  };
}

// A method's scores by size. Nothing is known between sizes that lie far apart, so the line breaks.
function curve(style, data, more) {
  const series = line(style, data, more);
  const x = (point) => (point.value || point)[0];
  series.data = series.data.flatMap((point, i, all) =>
    i > 0 && x(point) > WIDEST_STEP * x(all[i - 1]) ? [null, point] : [point],
  );
  return series;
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

// The axis runs between the powers of two around the sizes, or of four where labels would crowd.
function sizeAxis(name, sizes) {
  const logBase = Math.max(...sizes) > 64 * Math.min(...sizes) ? 4 : 2;
  const powers = sizes.map((size) => Math.log2(size) / Math.log2(logBase));
  const low = Math.floor(Math.min(...powers));
  const high = Math.ceil(Math.max(...powers));
  const pad = low === high ? 1 : 0;
  const range = { min: logBase ** Math.max(0, low - pad), max: logBase ** (high + pad) };
  return axis(name, (size) => String(Math.round(size)), { type: "log", logBase, ...range });
}

// Ends on ticks, since the label of another end would collide with its neighbour.
function roundRange(values) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const interval = [0.02, 0.05, 0.1, 0.2, 0.5].find((it) => high - low <= 7 * it) ?? high - low;
  const ticks = (value, round) => interval * round(Number((value / interval).toFixed(9)));
  return { min: ticks(low, Math.floor), max: ticks(high, Math.ceil), interval };
}

const kAxis = (points) => sizeAxis("k", points.map((point) => point.k));

// Charts are only collected here: they take their size from a layout that must be complete first.
function section(report, title, hint, legend, figures, parent = report.charts) {
  if (figures.length === 0) return;
  const part = add(parent, "section", "");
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
  // This also gives a chart its size when its fold is opened.
  new ResizeObserver(() => chart.resize()).observe(plot);
}

const measured = (methods, value) => methods.filter((m) => m.points.some((p) => has(value(p))));

const ORIGINAL = { name: "uncompressed", colour: GREY, symbol: "emptyCircle", glyph: "○" };

// The one chart that explains the verdict: the bound on which it rests, against the size.
function boundAgainstSize(report) {
  const { advice } = report;
  const byRecall = advice.measure === "recallAt10";
  const target = byRecall ? advice.targetRecall : advice.targetAccuracy;
  const size = advice.goal === "features" ? "k" : "bytes";
  const bound = ({ kept }) => {
    const lows = (byRecall ? ["recallAt10"] : ["accuracy", "macroF1"]).map((it) => kept?.[it]?.low);
    return lows.every(has) ? Math.min(...lows) : null;
  };
  const shown = (point) => (has(point[size]) ? bound(point) : null);
  const methods = measured(report.methods, shown);
  if (methods.length === 0 || !has(target)) return;
  const points = methods.flatMap((m) => m.points).filter((point) => has(shown(point)));
  const unit = size === "k" ? "features" : "bytes";
  const original = report.baseline[size]?.toLocaleString("en");
  const x = sizeAxis(`${unit} a row`, points.map((p) => p[size]));
  const mark = (m) => (p) => ({
    value: [p[size], bound(p), p.k],
    symbol: p.holds ? m.symbol : "empty" + m.symbol,
  });
  const goal = reference(`target: ${percent(target)}`);
  const chosen = points.filter((point) => point.chosen).map((p) => [p[size], bound(p), p.k]);
  const ring = { name: "chosen", colour: "#1c2430", symbol: "circle", glyph: "◯" };
  const scores = `${advice.classifier === "knn" ? "kNN" : "SVM"} accuracy and macro F1`;
  const figure = {
    title: `Share kept of the ${byRecall ? `${advice.top ?? 10} nearest neighbours` : scores}`,
    x,
    y: axis("at least", percent, roundRange([1, target - 0.01, ...points.map(bound)])),
    series: [
      ...methods.map((m) => curve(m, m.points.map(mark(m)))),
      line(goal, [x.min, x.max].map((end) => [end, target])),
      line(ring, chosen, {
        symbolSize: 22,
        itemStyle: { color: "transparent", borderColor: ring.colour, borderWidth: 2 },
      }),
    ],
  };
  section(
    report,
    "What the verdict rests on",
    "Each mark is the least that a compression keeps, with 95% confidence. The filled mark" +
      " furthest left is the one to use. A hollow mark above the line fails in another way, as" +
      ` with the other classifier. An uncompressed row has ${original} ${unit}.`,
    [...methods, goal, ...(chosen.length > 0 ? [ring] : [])],
    [figure],
    report.lead,
  );
}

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
      ...methods.map((m) => curve(m, m.points.map((p) => [p.bytes, p[key], p.k]))),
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

function distortionAgainstK(report) {
  const methods = measured(report.methods, (point) => point.p05);
  if (methods.length === 0) return;
  const bound = reference("Gaussian bound");
  const figure = (title, quantiles, epsilon) => {
    const x = kAxis(methods.flatMap((m) => m.points));
    const limits = report.bounds.filter((it) => has(it[epsilon]) && it.k >= x.min && it.k <= x.max);
    const side = (sign) => limits.map((limit) => [limit.k, Math.sqrt(1 + sign * limit[epsilon])]);
    return {
      title,
      x,
      y: axis("distance ratio", short),
      series: [
        ...methods.flatMap((m) => quantiles.map((q) => curve(m, m.points.map((p) => [p.k, p[q]])))),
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
  const range = roundRange([0.99, 1.01, ...lows, ...highs].map((ratio) => Math.max(0, ratio)));
  const outline = ({ k, histogram: { from, width, counts } }) => {
    const total = counts.reduce((a, b) => a + b, 0);
    // A histogram of equal ratios has no width, and would have no finite density.
    const density = (count) => count / total / Math.max(width, range.interval / 200);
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
      x: axis("distance ratio", short, range),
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

// The means over the draws of one method and size. The verdict is on the first draw.
function pointOf({ draws, chosen }) {
  const [first] = draws;
  const mean = (value) => {
    const values = draws.map(value).filter(Number.isFinite);
    return values.length === 0 ? null : values.reduce((a, b) => a + b) / values.length;
  };
  const seconds = (step) =>
    mean(({ seconds: s }) => s && (s.fit ?? 0) + (s.project ?? 0) + (step ? s[step] : 0));
  const isProjection = !has(first.bits) && !has(first.bytes);
  const point = {
    chosen,
    k: isProjection ? first.k : null,
    bytes: first.bytesPerRow,
    kept: first.kept,
    holds: draws.every((draw) => draw.holds),
    recall: mean((draw) => draw.recallAt10),
    seconds: { recall: seconds() },
  };
  for (const key of ["knn", "svm", "ensemble"]) {
    point[key] = mean((draw) => draw[key + "Accuracy"]);
    point.seconds[key] = seconds(key);
  }
  // Only distances on the input's scale can be charted against k.
  if (isProjection && first.keepsScale !== false) {
    for (const quantile of ["min", "p05", "p50", "p95", "max"]) {
      point[quantile] = mean((draw) => draw.distortion?.[quantile]);
    }
    point.histogram = first.distortion?.histogram;
  }
  return point;
}

// A notebook may hold several reports, each with a copy of this script.
for (const root of document.querySelectorAll(".lowdim-report:not([data-drawn])")) {
  const { rows, bounds, advice } = JSON.parse(root.querySelector("script").textContent);
  const pointsOf = (name) => rows.filter((row) => row.series === name).map(pointOf);
  const names = [...new Set(rows.map((row) => row.series))].filter((name) => name !== "none");
  const report = {
    methods: names.map((name, index) => ({ points: pointsOf(name), ...styleOf(name, index) })),
    points: names.flatMap(pointsOf),
    baseline: pointsOf("none")[0] || { seconds: {} },
    bounds,
    advice: advice || {},
    lead: root.querySelector(".lead"),
    charts: root.querySelector(".charts"),
    plots: [],
  };
  boundAgainstSize(report);
  scoresAgainstBytes(report);
  distortionAgainstK(report);
  histograms(report);
  timeAgainstScore(report);
  report.plots.forEach(draw);
  root.dataset.drawn = "true";
}
