package lowdim.internal.ml.duplicates;

import static org.apache.spark.sql.functions.col;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import lowdim.internal.core.Phrases;
import lowdim.internal.ml.search.SearchReport;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** What a search for duplicates found, in a few lines. */
public final class DuplicateSummary {
  /** Of groups and of pairs. */
  private static final int SHOWN = 5;

  private final List<String> lines = new ArrayList<>();
  private final List<SearchReport> searches = new ArrayList<>();
  private final long copies;
  private final long dropped;

  /** The largest groups, and the rows of each beside its first. */
  private final List<Row> largest;

  private final long members;

  DuplicateSummary(DistinctRows table, Lookup going) {
    copies = table.copies;
    dropped = going.count;
    Dataset<Row> others = going.entries.where("key != value.group").select("value.group");
    members = others.count();
    largest =
        others
            .groupBy("group")
            .count()
            .orderBy(col("count").desc(), col("group"))
            .takeAsList(SHOWN);
    lines.add(
        Phrases.format(
            "Of %s, %,d stay and %,d go (%s).",
            Phrases.count(table.rows, "row"),
            table.rows - dropped,
            dropped,
            Phrases.percent((double) dropped / Math.max(1, table.rows))));
    long withoutDirection = table.rows - copies - table.distinct.count();
    if (withoutDirection > 0) {
      lines.add(
          Phrases.format(
              "Rows of zeros, which have no direction under cosine and so all stay: %,d.",
              withoutDirection));
    }
  }

  void addGroups(JavaRDD<Pair> toKept, Optional<SearchReport> search) {
    if (members > 0) {
      lines.add(
          Phrases.format(
              "Duplicates of another row: %,d, of which %,d are exact copies.", members, copies));
      lines.add(
          largest.stream()
              .map(
                  group ->
                      Phrases.format("%s (%,d rows)", shown(group.get(0)), group.getLong(1) + 1))
              .collect(Collectors.joining(", ", "Largest groups: ", ".")));
      addFarthest("the kept row of its group", "", toKept);
    }
    search.ifPresent(report -> add("", report));
  }

  void addMatches(JavaRDD<Pair> pairs, Optional<SearchReport> search) {
    lines.add(
        Phrases.format(
            "Groups and single rows that go as duplicates of a reference row: %,d.",
            dropped - members));
    addFarthest("its reference row", "reference ", pairs);
    search.ifPresent(report -> add("In the reference table: ", report));
  }

  private void add(String prefix, SearchReport search) {
    searches.add(search);
    lines.add(prefix + search.text());
  }

  private void addFarthest(String from, String prefix, JavaRDD<Pair> pairs) {
    List<Pair> farthest = pairs.top(SHOWN);
    if (!farthest.isEmpty()) {
      lines.add(
          Phrases.format(
              "The largest distance from a row to %s is %.4g. Judge the radius by these pairs:",
              from, farthest.get(0).distance));
      farthest.forEach(
          pair ->
              lines.add(
                  Phrases.format(
                      "  %s and %s%s, at %.4g",
                      shown(pair.row), prefix, shown(pair.other), pair.distance)));
    }
  }

  private static String shown(Object id) {
    return Phrases.printable(id.toString());
  }

  public String text() {
    return String.join("\n", lines);
  }

  /** That of the weakest search, which is NaN if it could not be measured. */
  public double recall() {
    return SearchReport.weakest(searches.stream()).map(SearchReport::recall).orElse(1.0);
  }
}
