package lowdim.internal.io.output;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import lowdim.internal.BadInputException;
import lowdim.internal.io.Formats;
import lowdim.internal.io.Input;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.files.Listing;
import lowdim.internal.io.table.SparkTable;
import lowdim.internal.ml.storage.FileSystems;
import lowdim.internal.ml.storage.Recovery;
import lowdim.internal.ml.storage.Storage;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.SparkSession;

/**
 * All the paths and tables that a job reads. An output is refused if it is one of them, contains
 * one, or lies inside one.
 */
public final class Footprint {
  /**
   * @param input as the user wrote it
   * @param location ends with a slash
   */
  private record Read(String input, String location) {}

  private final SparkSession spark;
  private final Storage storage;
  private final Consumer<String> notices;
  private final Recovery recovery;
  private final List<Read> reads = new ArrayList<>();
  private final Map<String, String> inputsByTable = new HashMap<>();
  private final List<Path> outputs = new ArrayList<>();

  /** An input that reads more than can be found out, or null. */
  private String opaqueInput;

  /**
   * Looks behind views and patterns now.
   *
   * @param inputs paths, patterns and tables. A path that does not exist is left to its reader
   */
  public Footprint(SparkSession spark, List<String> inputs, Consumer<String> notices) {
    this.spark = spark;
    this.notices = notices;
    storage = Storage.of(spark);
    recovery = new Recovery(storage, notices);
    for (String input : inputs) {
      try {
        Optional<String> table = Formats.tableName(input);
        if (table.isPresent()) {
          addTable(input, table.get());
        } else {
          for (FileStatus match : Listing.matches(storage, input)) {
            add(input, match.getPath());
          }
        }
      } catch (IOException e) {
        throw FileSystems.unreachable(input, e);
      }
    }
  }

  /** Repairs a job's outputs together, before any of them can be refused. */
  public void repair(List<String> paths) {
    paths.stream()
        .filter(path -> Formats.tableName(path).isEmpty())
        .forEach(path -> repair(storage.resolved(storage.qualified(path))));
  }

  /** Adds the files that only opening an input finds: its labels, and those behind links. */
  public void add(Input input) {
    for (DataFile file : input.files()) {
      add(file.toString(), file.path());
    }
    outputs.forEach(this::refuseOverlap);
  }

  SparkSession spark() {
    return spark;
  }

  Storage storage() {
    return storage;
  }

  /** Finishes or undoes a killed run's swap of this path. */
  void repair(Path output) {
    try {
      recovery.repair(output);
    } catch (IOException e) {
      throw FileSystems.unwritable(output.toString(), e);
    }
  }

  void notice(String text) {
    notices.accept(text);
  }

  /** Refuses an output that overlaps what is read, now or once more inputs are added. */
  void spare(Path output) {
    outputs.add(output);
    refuseOverlap(output);
  }

  /** The same for a table that exists. */
  void spareTable(String name) {
    Lineage.of(spark, name).tables().stream()
        .limit(1)
        .filter(inputsByTable::containsKey)
        .forEach(
            table -> {
              throw BadInputException.of(
                  "The output table %s is the input %s, or is read by it. Choose another name.",
                  name, inputsByTable.get(table));
            });
    TableDestination.location(spark, name)
        .ifPresent(location -> spare(storage.resolved(storage.named(location))));
  }

  /** Call it before anything that exists is replaced. */
  void requireKnown(String output) {
    if (opaqueInput != null) {
      throw BadInputException.of(
          "%s is not replaced, because the input %s may read it: Spark does not name all its paths, as happens behind a cache or a subquery. Choose a new path, or uncache the input.",
          output, opaqueInput);
    }
  }

  boolean overlaps(Path output) {
    return overlap(storage.resolved(output)).isPresent();
  }

  private void addTable(String input, String name) {
    Lineage lineage;
    try {
      lineage = Lineage.of(spark, name);
    } catch (Exception e) { // Scala throws checked exceptions without declaring them.
      throw SparkTable.unreadable(input, e);
    }
    lineage.tables().forEach(table -> inputsByTable.putIfAbsent(table, input));
    lineage.locations().forEach(location -> add(input, storage.named(location)));
    if (!lineage.complete()) {
      opaqueInput = input;
    }
  }

  private void add(String input, Path path) {
    Stream.of(path, storage.resolved(path))
        .distinct()
        .forEach(name -> reads.add(new Read(input, asFolder(name))));
  }

  private void refuseOverlap(Path output) {
    String target = asFolder(output);
    overlap(output)
        .ifPresent(
            read -> {
              String relation =
                  read.location.equals(target)
                      ? "is"
                      : target.startsWith(read.location) ? "lies in" : "contains";
              throw BadInputException.of(
                  "The output %s %s the input %s. Choose another path.",
                  Storage.shown(output), relation, read.input);
            });
  }

  private Optional<Read> overlap(Path output) {
    String target = asFolder(output);
    return reads.stream()
        .filter(read -> read.location.startsWith(target) || target.startsWith(read.location))
        .min(Comparator.comparingInt(read -> read.location.length()));
  }

  private static String asFolder(Path path) {
    return path.isRoot() ? path.toString() : path + "/";
  }
}
