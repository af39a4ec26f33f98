package lowdim.internal.io.scan;

import java.io.Serializable;
import java.util.AbstractMap;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.ml.storage.Storage;
import org.apache.commons.collections4.IteratorUtils;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.util.CollectionAccumulator;
import org.apache.spark.util.TaskCompletionListener;
import scala.Tuple2;

/**
 * An input that lowdim's own parsers read, by running a {@link Scan} on Spark. Each task reports
 * its counts of accepted and rejected rows under its partition's index, so the counts need no extra
 * pass and stay right however often a partition is read.
 */
public final class ParsedSource implements Source {
  private final SparkSession spark;
  private final Scan scan;
  private final JavaPairRDD<SplitReader, Split[]> partitions;
  private final RowReservoir seen;
  private final Task task;
  private final boolean codes;

  private record Task(
      Storage storage,
      boolean skipInvalid,
      CollectionAccumulator<Map.Entry<Integer, long[]>> tallies)
      implements Serializable {

    PartitionRows open(int partition, Tuple2<SplitReader, Split[]> work) {
      Consumer<long[]> report =
          tally -> tallies.add(new AbstractMap.SimpleEntry<>(partition, tally));
      PartitionRows rows = new PartitionRows(storage, work._1(), work._2(), skipInvalid, report);
      TaskContext.get().addTaskCompletionListener((TaskCompletionListener) context -> rows.close());
      return rows;
    }
  }

  public ParsedSource(Request request, Scan scan) {
    spark = request.spark();
    this.scan = scan;
    codes = request.options().readsCodes();
    partitions = scan.readers().forTasks(request, scan.partitions());
    seen = RowReservoir.in(spark);
    task =
        new Task(
            request.storage(),
            request.options().skipInvalid(),
            spark.sparkContext().collectionAccumulator());
  }

  public Scan scan() {
    return scan;
  }

  @Override
  public String description() {
    return scan.description();
  }

  @Override
  public boolean isSinglePrecision() {
    return scan.singlePrecision();
  }

  @Override
  public Layout layout() {
    return scan.layout();
  }

  @Override
  public Roles roles() {
    return scan.roles();
  }

  @Override
  public List<String> carried() {
    return scan.carried().stream().map(StructField::name).toList();
  }

  @Override
  public Dataset<Row> rows() {
    JavaRDD<Row> rows =
        parsed()
            .filter(Parsed.Accepted.class::isInstance)
            .map(row -> ((Parsed.Accepted) row).row());
    return spark.createDataFrame(rows, schema());
  }

  @Override
  public Dataset<Row> numberedRows() {
    JavaRDD<Row> rows =
        parsed()
            .zipWithIndex()
            .filter(pair -> pair._1() instanceof Parsed.Accepted)
            .map(pair -> append(((Parsed.Accepted) pair._1()).row(), pair._2()));
    return spark.createDataFrame(rows, schema().add("position", DataTypes.LongType, false));
  }

  @Override
  public List<DataFile> files() {
    return Stream.concat(
            scan.partitions().stream().flatMap(Arrays::stream).map(split -> split.file),
            scan.readers().sideFiles())
        .toList();
  }

  @Override
  public List<String> featureColumns() {
    Roles roles = scan.roles();
    return roles.vector() ? List.of() : roles.features().stream().map(roles.names()::get).toList();
  }

  @Override
  public RowReservoir seen() {
    return seen;
  }

  @Override
  public Counts counts() {
    long accepted = 0;
    long rejected = 0;
    for (long[] tally : tallies()) {
      accepted += tally[PartitionRows.ACCEPTED];
      rejected += tally[PartitionRows.REJECTED];
    }
    return new Counts(accepted, rejected);
  }

  @Override
  public JavaRDD<String[]> rejected() {
    long[][] tallies = tallies();
    long[] linesBefore = new long[tallies.length];
    for (int i = 1; i < tallies.length; i++) {
      if (scan.partitions().get(i)[0].start > 0) {
        linesBefore[i] = linesBefore[i - 1] + tallies[i - 1][PartitionRows.LINES];
      }
    }
    Task task = this.task;
    return partitions.mapPartitionsWithIndex(
        (i, splits) ->
            tallies[i][PartitionRows.REJECTED] == 0
                ? List.<String[]>of().iterator()
                : describeRejected(task.open(i, splits.next()), linesBefore[i]),
        true);
  }

  private static Iterator<String[]> describeRejected(PartitionRows rows, long linesBefore) {
    return IteratorUtils.transformedIterator(
        IteratorUtils.filteredIterator(rows, Parsed.Rejected.class::isInstance),
        row -> {
          Parsed.Rejected rejected = (Parsed.Rejected) row;
          String line = rejected.line() == 0 ? null : Long.toString(linesBefore + rejected.line());
          return new String[] {
            rows.file().toString(), line, rejected.fault().getMessage(), rejected.text()
          };
        });
  }

  public JavaRDD<Parsed> parsed() {
    Task task = this.task;
    RowReservoir seen = this.seen;
    return partitions
        .<Parsed>mapPartitionsWithIndex((i, splits) -> task.open(i, splits.next()), true)
        .map(
            parsed -> {
              if (parsed instanceof Parsed.Accepted accepted
                  && accepted.row().get(accepted.row().size() - 1) instanceof Vector vector) {
                seen.add(vector);
              }
              return parsed;
            });
  }

  /** Reads the input through if no job has done so yet. */
  private long[][] tallies() {
    long[][] tallies = reportedTallies();
    if (Arrays.asList(tallies).contains(null)) {
      parsed().count();
      tallies = reportedTallies();
    }
    return tallies;
  }

  private long[][] reportedTallies() {
    long[][] tallies = new long[scan.partitions().size()][];
    task.tallies().value().forEach(report -> tallies[report.getKey()] = report.getValue());
    return tallies;
  }

  private StructType schema() {
    return DataTypes.createStructType(scan.carried())
        .add("features", codes ? DataTypes.BinaryType : SQLDataTypes.VectorType(), false);
  }

  private static Row append(Row row, Object last) {
    Object[] values = new Object[row.size() + 1];
    Arrays.setAll(values, i -> i < row.size() ? row.get(i) : last);
    return RowFactory.create(values);
  }
}
