package lowdim.internal.evaluation.report;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.HashMap;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import lowdim.bounds.Bound;

/** The numbers that report.js draws: means over the repeats, and the bounds to set beside them. */
final class HtmlSeries {
  /** The share of pairs outside the 5th and 95th percentiles. */
  private static final double OUTSIDE_PERCENTILES = 0.1;

  private static final int BOUND_POINTS_PER_DOUBLING = 4;

  private HtmlSeries() {}

  /** JSON that is safe inside a script element. */
  static String json(List<HtmlRow> rows) {
    ObjectNode series = JsonNodeFactory.instance.objectNode();
    ArrayNode methods = series.putArray("methods");
    Map<String, ArrayNode> points = new HashMap<>();
    for (HtmlRow row : rows) {
      if (row.isBaseline()) {
        series.set("baseline", point(row));
      } else if (row.k() > 0) {
        points
            .computeIfAbsent(
                row.series(), name -> methods.addObject().put("name", name).putArray("points"))
            .add(point(row));
      }
    }
    addBounds(series.putArray("bounds"), rows);
    return series.toString().replace("<", "\\u003c");
  }

  private static ObjectNode point(HtmlRow row) {
    ObjectNode point = JsonNodeFactory.instance.objectNode();
    if (row.codes().isEmpty()) {
      point.put("k", row.k());
    }
    row.mean("/bytesPerRow").ifPresent(mean -> point.put("bytes", mean));
    ObjectNode seconds = point.putObject("seconds");
    OptionalDouble compression = row.compressionSeconds();
    for (String classifier : List.of("knn", "svm", "ensemble")) {
      row.mean("/" + classifier + "Accuracy").ifPresent(mean -> point.put(classifier, mean));
      row.mean("/seconds/" + classifier)
          .ifPresent(mean -> seconds.put(classifier, compression.orElse(0) + mean));
    }
    row.mean("/recallAt10").ifPresent(mean -> point.put("recall", mean));
    compression.ifPresent(mean -> seconds.put("recall", mean));
    if (row.keepsScale()) {
      addDistortion(point, row);
    }
    return point;
  }

  private static void addDistortion(ObjectNode point, HtmlRow row) {
    for (String quantile : List.of("min", "p05", "p50", "p95", "max")) {
      row.mean("/distortion/" + quantile).ifPresent(mean -> point.put(quantile, mean));
    }
    JsonNode histogram = row.repeats().get(0).at("/distortion/histogram");
    if (histogram.path("from").isNumber()
        && histogram.path("width").isNumber()
        && !histogram.path("counts").isEmpty()) {
      point.set("histogram", histogram);
    }
  }

  /** The Gaussian epsilon for one pair and for all the sampled pairs, on a grid of k. */
  private static void addBounds(ArrayNode bounds, List<HtmlRow> rows) {
    List<HtmlRow> measured =
        rows.stream()
            .filter(
                row -> row.k() > 0 && row.keepsScale() && row.mean("/distortion/p05").isPresent())
            .toList();
    if (measured.isEmpty()) {
      return;
    }
    IntSummaryStatistics ks = measured.stream().mapToInt(HtmlRow::k).summaryStatistics();
    OptionalDouble pairs =
        measured.stream().flatMapToDouble(row -> row.mean("/distortion/pairs").stream()).max();
    double step = Math.pow(2, 1.0 / BOUND_POINTS_PER_DOUBLING);
    // A doubling beyond either end, so that the lines reach the edges of the chart.
    for (long k = Math.max(1, ks.getMin() / 2);
        k <= 2.5 * ks.getMax();
        k = (long) Math.ceil(k * step)) {
      ObjectNode bound = bounds.addObject().put("k", k);
      putEpsilon(bound, "mostPairs", k, OUTSIDE_PERCENTILES);
      if (pairs.isPresent()) {
        putEpsilon(bound, "allPairs", k, Bound.DEFAULT_DELTA / Math.max(1, pairs.getAsDouble()));
      }
    }
  }

  private static void putEpsilon(ObjectNode bound, String name, long k, double deltaOfOnePair) {
    double epsilon = Bound.gaussian().epsilon(2, k, deltaOfOnePair);
    if (Double.isFinite(epsilon)) {
      bound.put(name, epsilon);
    }
  }
}
