package lowdim.bench;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import lowdim.internal.io.Input;
import lowdim.internal.io.scan.ReadOptions;
import lowdim.internal.ml.columns.Columns;
import org.apache.spark.api.java.function.MapFunction;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/** One workload's session, inputs and clock. What it records goes to the Python side as JSON. */
final class Trial {
  /** The JIT needs this long to compile Spark's side of a job. */
  private static final double WARM_UP_SECONDS = 5;

  private static final int WARM_UP_RUNS = 2;

  final SparkSession spark;

  private final Path folder;
  private final int rounds;
  private final ObjectMapper json = new ObjectMapper();
  private final ObjectNode record = json.createObjectNode();

  Trial(SparkSession spark, Path folder, int rounds) {
    this.spark = spark;
    this.folder = folder;
    this.rounds = rounds;
  }

  String path(String name) {
    return folder.resolve(name).toString();
  }

  /** NAME.npy, which the Python side wrote for its own peers too. */
  Dataset<Row> shared(String name) {
    return Input.read(spark, path(name + ".npy"), new ReadOptions(), notice -> {}).rows();
  }

  /** Rows of independent normal values. */
  Dataset<Row> normal(int count, int width) {
    MapFunction<Long, Row> draw =
        id -> {
          SplittableRandom random = new SplittableRandom(id);
          double[] values = new double[width];
          Arrays.setAll(values, j -> random.nextGaussian());
          return RowFactory.create(Vectors.dense(values));
        };
    StructField field = Columns.vector("features", width);
    return spark.range(count).map(draw, Encoders.row(new StructType().add(field)));
  }

  /** In memory, with one partition for each core. */
  Dataset<Row> cached(Dataset<Row> rows) {
    int cores = spark.sparkContext().defaultParallelism();
    Dataset<Row> even = rows.rdd().getNumPartitions() == cores ? rows : rows.repartition(cores);
    even.cache().count();
    return even;
  }

  /** Computes every cell, and writes none. */
  static void drain(Dataset<Row> rows) {
    rows.write().format("noop").mode("overwrite").save();
  }

  static Runnable projecting(Transformer stage, Dataset<Row> rows) {
    return () -> drain(stage.transform(rows).select("projected"));
  }

  /** Warms each side up, then times them in turns, so that a slow spell of the machine hits all. */
  void race(Map<String, Runnable> sides) {
    Map<String, Runnable> ordered = new TreeMap<>(sides);
    for (Runnable side : ordered.values()) {
      double spent = 0;
      for (int run = 0; run < WARM_UP_RUNS || spent < WARM_UP_SECONDS; run++) {
        spent += seconds(side);
      }
    }
    for (int round = 0; round < rounds; round++) {
      ordered.forEach(this::once);
    }
  }

  /** Times one round. */
  private void once(String name, Runnable side) {
    System.gc();
    record.withArray(name).add(seconds(side));
  }

  private static double seconds(Runnable side) {
    long start = System.nanoTime();
    side.run();
    return (System.nanoTime() - start) / 1e9;
  }

  void note(String name, Object value) {
    record.set(name, json.valueToTree(value));
  }

  void save() throws IOException {
    json.writeValue(folder.resolve("trial.json").toFile(), record);
  }
}
