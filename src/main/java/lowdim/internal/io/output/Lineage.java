package lowdim.internal.io.output;

import java.net.URI;
import java.net.URISyntaxException;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import lowdim.internal.ml.spark.PrintedPlan;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/**
 * What a table or view reads, through any depth of views and subqueries. Spark lists the files of a
 * query, but not those behind a cache or a subquery, which only its printed plan shows.
 *
 * @param tables by their full names, its own first
 * @param locations files and folders
 * @param complete false if the plan cuts short a list of paths that is known from nowhere else
 */
record Lineage(List<String> tables, Set<String> locations, boolean complete) {
  /** In the formatted plan, which has the first path of a scan in full. */
  private static final Pattern FIRST_PATH =
      Pattern.compile(": \\w++ \\[(.+?)(, \\.\\.\\. \\d++ entries)?]");

  /** In the extended plan, which has every scan, but only the start of its paths. */
  private static final Pattern SCAN =
      Pattern.compile("Location: \\w++\\((\\d++) paths\\)\\[(.+?)(\\.\\.\\.)?(, |], )");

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
    boolean listed = addFiles(rows, locations);
    PrintedPlan.operators(rows, "formatted")
        .filter(operator -> operator.name().equals("Location"))
        .map(operator -> FIRST_PATH.matcher(operator.details()))
        .filter(Matcher::matches)
        .forEach(scan -> locations.add(scan.group(1)));
    boolean hidesFiles =
        !listed
            || plan.stream()
                .anyMatch(operator -> operator.name().matches("InMemoryRelation|Subquery"));
    boolean complete = true;
    for (String table : tables) {
      Optional<String> folder = TableDestination.location(spark, table);
      folder.ifPresent(locations::add);
      if (folder.isPresent() && hidesFiles) {
        // A partition may lie anywhere. With an option of its own, a read misses Spark 4's cache.
        Dataset<Row> again = spark.read().option("lowdim.uncached", true).table(table);
        complete &= addFiles(again, locations) || TableDestination.isManaged(spark, table);
        complete &=
            PrintedPlan.operators(again, "simple")
                .dropWhile(operator -> !operator.name().equals("InMemoryRelation"))
                .noneMatch(operator -> operator.details().contains("CatalogFileIndex"));
      }
    }

    for (MatchResult scan :
        plan.stream().flatMap(operator -> SCAN.matcher(operator.details()).results()).toList()) {
      String path = scan.group(2);
      if (scan.group(3) == null) {
        locations.add(path);
      }
      boolean known =
          Integer.parseInt(scan.group(1)) <= 1
              && locations.stream().anyMatch(location -> location.startsWith(path));
      complete &= known || !hidesFiles;
    }
    return new Lineage(tables, locations, complete);
  }

  /** False if the catalog refuses to list them, as it may for a table whose files it manages. */
  private static boolean addFiles(Dataset<Row> rows, Set<String> locations) {
    try {
      Arrays.stream(rows.inputFiles()).map(Lineage::decoded).forEach(locations::add);
      return true;
    } catch (Exception refused) { // Scala throws checked exceptions without declaring them.
      return false;
    }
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
