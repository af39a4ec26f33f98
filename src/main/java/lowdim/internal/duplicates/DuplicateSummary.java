package lowdim.internal.duplicates;

import static org.apache.spark.sql.functions.col;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import lowdim.internal.Phrases;
import lowdim.internal.search.SearchReport;

/** What a search for duplicates found, in a few lines. */
public final class DuplicateSummary {
  private final List<String> lines = new ArrayList<>();
  private final List<SearchReport> searches;

  /**
   * @param widest pairs within the table, widest first, which may repeat
   * @param matched the widest pairs of a row and a reference row that decided a match
   * @param searches those that had a target recall: within the table, and then of the reference
   */
  DuplicateSummary(
      long rows,
      long copies,
      Lookup members,
      Lookup matches,
      List<Pair> widest,
      List<Pair> matched,
      List<SearchReport> searches) {
    this.searches = searches;
    long dropped = members.count + (matches == null ? 0 : matches.count);
    lines.add(
        Phrases.format(
            "Of %s, %,d stay and %,d go (%s).",
            Phrases.count(rows, "row"),
            rows - dropped,
            dropped,
            Phrases.percent((double) dropped / Math.max(1, rows))));
    if (members.count > 0) {
      lines.add(
          Phrases.format(
              "Duplicates of another row: %,d, of which %,d are exact copies.",
              members.count, copies));
      lines.add(
          "Largest groups: "
              + members
                  .entries
                  .groupBy("value")
                  .count()
                  .orderBy(col("count").desc(), col("value"))
                  .takeAsList(Duplicates.SHOWN)
                  .stream()
                  .map(
                      group ->
                          Phrases.format(
                              "%s (%,d rows)", shown(group.get(0)), group.getLong(1) + 1))
                  .collect(Collectors.joining(", "))
              + ".");
      list("The pairs farthest apart, by which to judge the radius:", "", widest);
    }
    if (matches != null) {
      lines.add(
          Phrases.format(
              "Groups and single rows that go as duplicates of a reference row: %,d.",
              matches.count));
      list("Those farthest from it:", "reference ", matched);
    }
    for (int i = 0; i < searches.size(); i++) {
      boolean ofReference = matches != null && i == searches.size() - 1;
      lines.add((ofReference ? "In the reference table: " : "") + searches.get(i).text());
    }
  }

  private void list(String heading, String other, List<Pair> pairs) {
    if (!pairs.isEmpty()) {
      lines.add(heading);
      pairs.stream()
          .map(
              pair ->
                  Phrases.format(
                      "  %s and %s%s, at %.4g",
                      shown(pair.id), other, shown(pair.other), pair.distance))
          .distinct()
          .limit(Duplicates.SHOWN)
          .forEach(lines::add);
    }
  }

  private static String shown(Object id) {
    return Phrases.printable(id.toString());
  }

  public String text() {
    return String.join("\n", lines);
  }

  /** The lower of those that could be measured, which is NaN if none could. */
  public double recall() {
    return searches.stream()
        .mapToDouble(SearchReport::recall)
        .filter(recall -> !Double.isNaN(recall))
        .min()
        .orElse(searches.isEmpty() ? 1 : Double.NaN);
  }
}
