package lowdim.internal.io;

import java.net.URI;
import java.net.URISyntaxException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import lowdim.internal.stage.PrintedPlan;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/**
 * What a table or view reads, through any depth of views and subqueries.
 *
 * @param tables by their full names, its own first
 * @param locations files and folders
 * @param beginnings of other locations, where Spark prints no more than that
 */
record Lineage(List<String> tables, Set<String> locations, List<String> beginnings) {
  private static final Pattern FIRST_ROOT =
      Pattern.compile(": \\w++ \\[(.+?)(, \\.\\.\\. \\d++ entries)?]");

  private static final Pattern SCAN =
      Pattern.compile("Location: \\w++\\(\\d++ paths\\)\\[(.+?)(\\.\\.\\.)?(, |], )");

  /**
   * Each of Spark's answers has gaps. The files miss subqueries and whatever is cached, the
   * formatted plan misses subqueries in a cache, and the extended plan cuts paths short.
   */
  static Lineage of(SparkSession spark, String name) {
    Dataset<Row> rows = spark.table(name);
    List<PrintedPlan.Operator> plan = PrintedPlan.operators(rows, "extended").toList();
    List<String> tables =
        plan.stream()
            .filter(operator -> operator.name().equals("SubqueryAlias"))
            .map(operator -> operator.details().strip().toLowerCase(Locale.ROOT))
            .filter(alias -> alias.contains("."))
            .distinct()
            .toList();
    Set<String> locations = new LinkedHashSet<>();
    Stream.concat(Stream.of(name), tables.stream())
        .forEach(table -> TableDestination.location(spark, table).ifPresent(locations::add));
    PrintedPlan.operators(rows, "formatted")
        .filter(operator -> operator.name().equals("Location"))
        .map(operator -> FIRST_ROOT.matcher(operator.details()))
        .filter(Matcher::matches)
        .forEach(root -> locations.add(root.group(1)));
    Arrays.stream(rows.inputFiles()).forEach(file -> locations.add(decoded(file)));
    List<String> beginnings = new ArrayList<>();
    plan.stream()
        .flatMap(operator -> SCAN.matcher(operator.details()).results())
        .filter(
            scan ->
                scan.group(2) == null
                    || locations.stream().noneMatch(known -> known.startsWith(scan.group(1))))
        .forEach(scan -> (scan.group(2) == null ? locations : beginnings).add(scan.group(1)));
    return new Lineage(tables, locations, beginnings);
  }

  /** Most sources give a URI, and some a plain path. */
  private static String decoded(String location) {
    try {
      return new Path(new URI(location)).toString();
    } catch (URISyntaxException plain) {
      return location;
    }
  }
}
