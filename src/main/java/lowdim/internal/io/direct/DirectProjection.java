package lowdim.internal.io.direct;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import lowdim.api.FittedModel;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.io.Input;
import lowdim.internal.io.output.Destination;
import lowdim.internal.io.output.Output;
import lowdim.internal.io.parquet.Footer;
import lowdim.internal.io.scan.Source;
import lowdim.internal.io.table.ParquetLists;
import lowdim.internal.io.table.SparkSource;
import lowdim.internal.ml.storage.Replacement;
import lowdim.internal.ml.storage.Storage;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.ml.Transformer;
import org.apache.spark.network.util.JavaUtils;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;

/**
 * Projects lists of floats from Parquet files into a Parquet folder. Tasks decode pages into blocks
 * of rows and write pages again, where Spark's reader and writer would handle each value by itself.
 */
public final class DirectProjection {
  private final SparkSession spark;
  private final Input input;
  private final SparkSource source;
  private final ParquetLists lists;
  private final Transformer model;
  private final List<List<Slice>> tasks;

  /** There must be no {@link #obstacle}. */
  public DirectProjection(SparkSession spark, Input input, Transformer model) {
    this.spark = spark;
    this.input = input;
    this.model = model;
    source = input.sparkSource().orElseThrow();
    lists = source.lists().orElseThrow();
    tasks =
        Slice.tasks(
            lists.parts(),
            spark.sparkContext().defaultParallelism(),
            bytes("spark.sql.files.maxPartitionBytes"),
            bytes("spark.sql.files.openCostInBytes"));
  }

  /** Why the job must go the ordinary way, if it must. */
  public static Optional<String> obstacle(
      SparkSession spark, Input input, Transformer model, Output output) {
    Optional<SparkSource> source = input.sparkSource().filter(own -> own.lists().isPresent());
    if (source.isEmpty()) {
      return Optional.of("the features are not one column of float lists in Parquet files");
    }
    if (source.get().lists().orElseThrow().parts().get(0).rows == 0) {
      return Optional.of("there are no rows");
    }
    if (!output.isParquetFolder()) {
      return Optional.of("the output is not a Parquet folder");
    }
    if (!output.isWrittenWhole()) {
      return Optional.of("the output is appended to or partitioned");
    }
    if (!(model instanceof FittedModel)) {
      return Optional.of("the method is MLlib's");
    }
    if (source.get().wantsSparksReader()) {
      return Optional.of("--read-option, or a setting that ignores files, is for Spark's reader");
    }
    if (source.get().check().label() != null) {
      return Optional.of("every label must be checked");
    }
    if (!Stream.concat(input.labelCol().stream(), input.keptCols().stream())
        .toList()
        .equals(source.get().carried())) {
      return Optional.of("a kept column is renamed");
    }
    return Obstacles.inSettings(spark)
        .or(
            () ->
                Obstacles.inColumns(
                    spark, source.get().lists().orElseThrow(), source.get().carriedFields()));
  }

  /** The valid ones among the first rows of up to that many tasks across the input. */
  public List<Point> sample(int places, int rowsEach) {
    List<Slice> starts =
        tasks.stream().map(task -> task.get(0)).filter(slice -> slice.from == 0).toList();
    int chosen = Math.min(places, starts.size());
    return IntStream.range(0, chosen)
        .mapToObj(i -> starts.get(i * starts.size() / chosen))
        .flatMap(slice -> lists.first(slice.part, slice.group, rowsEach).stream())
        .filter(source.check()::accepts)
        .toList();
  }

  public void write(Replacement replacement, Output output) {
    output.writeParts(replacement, this::writeParts);
  }

  private void writeParts(Destination.Draft draft) throws IOException {
    JavaSparkContext context = JavaSparkContext.fromSparkContext(spark.sparkContext());
    Broadcast<Storage> storage = context.broadcast(lists.storage());
    FileSystem system = lists.storage().fileSystem(new Path(draft.path()));
    PartTask task = task(storage, draft);
    List<PartTask.Result> results;
    try {
      results = context.parallelize(tasks, tasks.size()).map(task).collect();
    } finally {
      storage.unpersist();
    }
    if (results.stream().anyMatch(result -> !result.isInDraft)) {
      // A first attempt that lost may still be writing into the draft.
      draft.startAgain();
      system.mkdirs(new Path(draft.path()));
    }
    for (int i = 0; i < results.size(); i++) {
      Path written = new Path(results.get(i).file);
      Path part = new Path(draft.path(), task.nameOfPart(i));
      if (!(written.equals(part) ? system.exists(part) : system.rename(written, part))) {
        throw new IOException("a part that an executor wrote is not there for the driver");
      }
    }
    draft.writeText("_SUCCESS", "");
    long accepted = results.stream().mapToLong(result -> result.rows).sum();
    input.counted(
        new Source.Counts(
            accepted, lists.parts().stream().mapToLong(part -> part.rows).sum() - accepted));
  }

  private PartTask task(Broadcast<Storage> storage, Destination.Draft draft) {
    List<StructField> fields = new ArrayList<>(source.carriedFields());
    fields.add(DirectRows.outputField(input, model));
    Map<String, FolderValue> fromFolders = new HashMap<>();
    lists
        .folderColumns()
        .forEach(
            field ->
                FolderValue.of(field.dataType())
                    .ifPresent(type -> fromFolders.put(field.name(), type)));
    return new PartTask(
        storage,
        source.check(),
        source.seen(),
        input.options().skipInvalid(),
        new KeptColumns.Choice(
            source.carried(),
            fromFolders,
            fields.stream()
                .filter(field -> field.dataType().typeName().startsWith("timestamp"))
                .map(StructField::name)
                .collect(Collectors.toSet())),
        DirectRows.features(input),
        Results.of(model, spark.sparkContext()),
        Obstacles.codec(spark).orElseThrow(),
        Map.of(
            Footer.SPARK_VERSION,
            spark.version(),
            Footer.SPARK_SCHEMA,
            DataTypes.createStructType(fields).json()),
        UUID.randomUUID().toString(),
        draft.path(),
        draft.scratch().toString());
  }

  private long bytes(String setting) {
    return JavaUtils.byteStringAsBytes(spark.conf().get(setting));
  }
}
