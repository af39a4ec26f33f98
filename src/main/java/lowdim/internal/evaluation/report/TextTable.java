package lowdim.internal.evaluation.report;

import java.util.Arrays;
import java.util.List;
import java.util.StringJoiner;

/** Aligns cells in columns: the first to the left, the others to the right. */
public final class TextTable {
  private TextTable() {}

  /** The first row is the header. */
  public static String render(List<List<String>> rows) {
    int[] widths = new int[rows.get(0).size()];
    Arrays.setAll(widths, c -> rows.stream().mapToInt(row -> row.get(c).length()).max().orElse(0));
    StringJoiner lines = new StringJoiner("\n");
    for (List<String> row : rows) {
      StringJoiner line = new StringJoiner("  ");
      for (int c = 0; c < widths.length; c++) {
        String padding = " ".repeat(widths[c] - row.get(c).length());
        line.add(c == 0 ? row.get(c) + padding : padding + row.get(c));
      }
      lines.add(line.toString().stripTrailing());
    }
    return lines.toString();
  }
}
