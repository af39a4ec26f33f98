package lowdim.internal.evaluation.report;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;

/** The entries of results.json as a flat table. No cell holds a user's text, so none is quoted. */
public final class ResultsCsv {
  /** Each column's name, and where an entry has its value. */
  private static final Map<String, String> COLUMNS = new LinkedHashMap<>();

  static {
    for (String field :
        List.of(
            "method",
            "k",
            "seed",
            "knnAccuracy",
            "svmAccuracy",
            "ensembleAccuracy",
            "recallAt10")) {
      COLUMNS.put(field, "/" + field);
    }
    for (String statistic : List.of("Mean", "Rms", "P05", "P95", "Max")) {
      COLUMNS.put("distortion" + statistic, "/distortion/" + statistic.toLowerCase(Locale.ROOT));
    }
    for (String classifier : List.of("knn", "svm")) {
      COLUMNS.put(classifier + "Low", "/" + classifier + "Interval/0");
      COLUMNS.put(classifier + "High", "/" + classifier + "Interval/1");
      COLUMNS.put(classifier + "MacroF1", "/" + classifier + "MacroF1");
    }
    COLUMNS.put("svmConverged", "/svmConverged");
    for (String step : List.of("fit", "project", "knn", "svm")) {
      COLUMNS.put(step + "Seconds", "/seconds/" + step);
    }
    for (String field : List.of("bits", "bytes", "bytesPerRow", "svmRegParam", "holds")) {
      COLUMNS.put(field, "/" + field);
    }
  }

  private ResultsCsv() {}

  public static String render(JsonNode results) {
    StringBuilder text = new StringBuilder(String.join(",", COLUMNS.keySet())).append('\n');
    for (JsonNode entry : results.path("results")) {
      text.append(
          COLUMNS.values().stream()
              .map(path -> entry.at(path).asText(""))
              .collect(Collectors.joining(",", "", "\n")));
    }
    return text.toString();
  }
}
