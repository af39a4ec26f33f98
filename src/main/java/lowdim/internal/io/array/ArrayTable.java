package lowdim.internal.io.array;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;

/**
 * An array of features, and the arrays that have one value for each of its rows, such as labels.
 *
 * @param name the name of the feature array inside an archive, or null
 * @param lists the per-row arrays, by the names of the columns that they become
 */
record ArrayTable(String name, ArrayFile features, Map<String, ArrayFile> lists)
    implements Serializable {
  /** From the name of features to that of their labels: a pattern and its replacement. */
  private static final String[][] LABEL_NAMES = {
    {"images([-.]idx)\\d", "labels$11"},
    {"images|features|embeddings|data", "labels"},
    {"(?<![A-Za-z])[Xx](?![a-z])", "y"},
    {"(?<![A-Za-z])X(?![a-z])", "Y"}
  };

  /** What the labels may be called, the likeliest first. */
  static List<String> labelNames(String features) {
    return Arrays.stream(LABEL_NAMES)
        .map(rule -> features.replaceFirst(rule[0], rule[1]))
        .filter(partner -> !partner.equals(features))
        .toList();
  }

  List<StructField> fields() {
    return lists.entrySet().stream()
        .map(
            list ->
                DataTypes.createStructField(
                    list.getKey(), list.getValue().element().labelType(), true))
        .toList();
  }
}
