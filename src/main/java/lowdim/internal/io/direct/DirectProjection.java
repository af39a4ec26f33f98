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
import lowdim.internal.core.Phrases;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.io.Input;
import lowdim.internal.io.output.Destination;
import lowdim.internal.io.output.Output;
import lowdim.internal.io.parquet.Footer;
import lowdim.internal.io.scan.Source;
import lowdim.internal.io.table.ParquetLists;
import lowdim.internal.io.table.SparkSource;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.OnInvalid;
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
import org.apache.spark.sql.types.StructType;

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
    if (!(model instanceof FittedModel)) {
      return Optional.of("the method is MLlib's");
    }
    if (!input.options().sourceOptions().isEmpty()) {
      return Optional.of("--read-option is for Spark's reader");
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
    PartTask task = task(storage, draft.scratch());
    List<PartTask.Result> results;
    try {
      results = context.parallelize(tasks, tasks.size()).map(task).collect();
    } finally {
      storage.unpersist();
    }
    Path folder = new Path(draft.path());
    FileSystem system = lists.storage().fileSystem(folder);
    system.mkdirs(folder);
    UUID run = UUID.randomUUID();
    for (int i = 0; i < results.size(); i++) {
      String name =
          Phrases.format("part-%05d-%s-c000%s.parquet", i, run, task.codec().getExtension());
      if (!system.rename(new Path(results.get(i).file), new Path(folder, name))) {
        throw new IOException("a part that an executor wrote is not there for the driver");
      }
    }
    draft.writeText("_SUCCESS", "");
    long accepted = results.stream().mapToLong(result -> result.rows).sum();
    input.counted(
        new Source.Counts(
            accepted, lists.parts().stream().mapToLong(part -> part.rows).sum() - accepted));
  }

  private PartTask task(Broadcast<Storage> storage, Path scratch) {
    StructField features = Columns.vector(input.featuresCol(), input.layout().width());
    List<StructField> fields = new ArrayList<>(source.carriedFields());
    fields.add(model.transformSchema(new StructType().add(features)).apply(Columns.PROJECTED));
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
        new FeatureColumn(features.name(), input.layout().width(), OnInvalid.ERROR),
        Results.of(model, spark.sparkContext()),
        Obstacles.codec(spark).orElseThrow(),
        Map.of(
            Footer.SPARK_VERSION,
            spark.version(),
            Footer.SPARK_SCHEMA,
            DataTypes.createStructType(fields).json()),
        scratch.toString());
  }

  private long bytes(String setting) {
    return JavaUtils.byteStringAsBytes(spark.conf().get(setting));
  }
}
