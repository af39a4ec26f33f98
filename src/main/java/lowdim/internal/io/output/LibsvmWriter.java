package lowdim.internal.io.output;

import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.libsvm.LibsvmLine;
import lowdim.internal.io.text.NumberStyle;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Row;
import org.apache.spark.util.LongAccumulator;

/** Writes one LIBSVM file, with indices from 1. */
final class LibsvmWriter {
  private static final int MOST_CLASSES = 1_000_000;

  private LibsvmWriter() {}

  /**
   * The labels in the order of their numbers if any is text, since LIBSVM's tools take numbers
   * only.
   *
   * @param known those that an earlier file numbered, which keep their numbers
   */
  static List<String> textLabels(FlatRows labels, List<String> known) {
    JavaRDD<String> texts =
        labels.flattened().map(row -> label(row, 0)).filter(text -> !text.isEmpty());
    if (known.isEmpty() && texts.filter(text -> !isNumber(text)).isEmpty()) {
      return List.of();
    }
    List<String> classes = texts.distinct().take(MOST_CLASSES + 1);
    if (classes.size() > MOST_CLASSES) {
      throw BadInputException.of(
          "The label has more than %,d values, not all numbers. Write Parquet or CSV instead.",
          MOST_CLASSES);
    }
    return Stream.concat(known.stream(), classes.stream().sorted()).distinct().toList();
  }

  /** Empty for a row that has none. */
  private static String label(Row row, int cell) {
    String text = Objects.toString(FlatRows.cell(row, cell), "");
    return text.isBlank() || text.equals("NaN") ? "" : text;
  }

  private static boolean isNumber(String text) {
    return !Double.isNaN(NumberStyle.PLAIN.parse(text));
  }

  private static String spelled(String label, Map<String, Integer> classes) {
    int number = classes.getOrDefault(label, -1);
    if (number < 0 && !label.isEmpty() && !(classes.isEmpty() && isNumber(label))) {
      throw BadInputException.of(
          "The input changed while it was read: its label %s is new. Save it as a table first, or write Parquet or CSV.",
          Phrases.quoted(label));
    }
    return number < 0 ? label.strip() : Integer.toString(number);
  }

  /**
   * @param labelCell the label's place in a row, or -1 if there is none
   * @param classes text labels, which are written as their places in this list
   * @param unlabelled counts the rows that have no label, and get NaN
   */
  static SingleFile<Row> file(
      Destination.Draft draft, int labelCell, List<String> classes, LongAccumulator unlabelled) {
    Map<String, Integer> numbers = new HashMap<>();
    classes.forEach(name -> numbers.put(name, numbers.size()));
    return new SingleFile<>(
        draft,
        count -> new byte[0],
        (row, out) -> {
          StringBuilder line =
              new StringBuilder(labelCell < 0 ? "0" : spelled(label(row, labelCell), numbers));
          if (line.isEmpty()) {
            unlabelled.add(1);
            line.append(LibsvmLine.NO_LABEL);
          }
          double[] values = FlatRows.coordinates(row).toArray();
          for (int j = 0; j < values.length; j++) {
            // The last is written even if it is zero, since readers take the width from it.
            if (values[j] != 0 || j == values.length - 1) {
              line.append(' ').append(j + 1).append(':').append(CsvText.number(values[j]));
            }
          }
          out.write(line.append('\n').toString().getBytes(StandardCharsets.UTF_8));
        });
  }
}
