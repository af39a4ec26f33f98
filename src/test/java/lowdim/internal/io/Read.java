package lowdim.internal.io;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import lowdim.internal.BadInputException;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.Layout;
import lowdim.internal.io.scan.Parsed;
import lowdim.internal.io.scan.ParsedSource;
import lowdim.internal.io.scan.PartitionRows;
import lowdim.internal.io.scan.Partitioner;
import lowdim.internal.io.scan.ReadOptions;
import lowdim.internal.io.scan.Request;
import lowdim.internal.io.scan.Scan;
import lowdim.internal.io.scan.Split;
import lowdim.internal.io.scan.SplitReader;
import lowdim.internal.ml.storage.Storage;
import lowdim.testing.LocalSpark;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructField;

/**
 * What an input gave. Lowdim's own parsers run on the test's thread, so a read costs no Spark job.
 */
public record Read(
    Layout layout,
    List<String> carried,
    List<Row> rows,
    List<Parsed.Rejected> rejected,
    List<String> notices,
    int partitions) {
  private static final Storage STORAGE = Storage.of(LocalSpark.session());

  public static Read of(Path path) {
    return of(path, new ReadOptions());
  }

  public static Read of(Path path, ReadOptions options) {
    return of(path, options, null, Partitioner.forCores(1));
  }

  public static Read of(Path path, ReadOptions options, Layout expected) {
    return of(path, options, expected, Partitioner.forCores(1));
  }

  public static Read inPieces(Path path, ReadOptions options, int pieces) {
    return of(path, options, null, new Partitioner(pieces, 1));
  }

  private static Read of(Path path, ReadOptions options, Layout expected, Partitioner partitioner) {
    List<String> notices = new ArrayList<>();
    Request request =
        new Request(
            LocalSpark.session(),
            STORAGE,
            partitioner,
            path.toString(),
            options,
            expected,
            notices::add);
    ParsedSource source = (ParsedSource) Input.open(request).source();
    Scan scan = source.scan();
    List<Row> rows = new ArrayList<>();
    List<Parsed.Rejected> rejected = new ArrayList<>();
    List<Parsed> all = new ArrayList<>();
    if (scan.readers() instanceof SplitReader reader) {
      for (Split[] splits : scan.partitions()) {
        try (PartitionRows parsed =
            new PartitionRows(STORAGE, reader, splits, options.skipInvalid(), tally -> {})) {
          parsed.forEachRemaining(all::add);
        }
      }
    } else {
      source
          .parsed()
          .map(
              row ->
                  row instanceof Parsed.Rejected bad
                      ? new Object[] {bad.line(), bad.fault(), bad.text()}
                      : new Object[] {((Parsed.Accepted) row).row()})
          .collect()
          .forEach(
              parts ->
                  all.add(
                      parts.length == 1
                          ? new Parsed.Accepted((Row) parts[0])
                          : new Parsed.Rejected(
                              (Long) parts[0], (BadValue) parts[1], (String) parts[2])));
    }
    for (Parsed row : all) {
      if (row instanceof Parsed.Accepted accepted) {
        rows.add(accepted.row());
      } else {
        rejected.add((Parsed.Rejected) row);
      }
    }
    List<String> carried = scan.carried().stream().map(StructField::name).toList();
    return new Read(scan.layout(), carried, rows, rejected, notices, scan.partitions().size());
  }

  /** The message that the command line would print. */
  public static String refusal(Runnable work) {
    Throwable thrown = catchThrowable(work::run);
    assertThat(thrown).as("a refusal").isNotNull();
    return cause(thrown).getMessage();
  }

  static BadInputException cause(Throwable thrown) {
    for (Throwable cause = thrown; cause != null; cause = cause.getCause()) {
      if (cause instanceof BadInputException bad) {
        return bad;
      }
    }
    throw new AssertionError("Not a clean error", thrown);
  }

  public static double[][] vectors(List<Row> rows) {
    return rows.stream()
        .map(row -> row.<Vector>getAs(row.size() - 1).toArray())
        .toArray(double[][]::new);
  }

  public double[][] vectors() {
    return vectors(rows);
  }

  public List<Object> column(String name) {
    return rows.stream().map(row -> row.get(carried.indexOf(name))).toList();
  }

  public String said() {
    return String.join("\n", notices);
  }
}
