package lowdim.bench;

import java.util.Map;
import java.util.function.Supplier;
import lowdim.internal.io.Input;
import lowdim.internal.io.scan.ReadOptions;
import org.apache.spark.ml.feature.VectorAssembler;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;

/** From a CSV file to vectors, with the work of finding out what the file holds. */
final class Reading {
  private Reading() {}

  static void csv(Trial trial) {
    String path = trial.path("train.csv");
    Supplier<Dataset<Row>> ours =
        () -> Input.read(trial.spark, path, new ReadOptions(), notice -> {}).rows();
    Supplier<Dataset<Row>> theirs =
        () -> {
          Dataset<Row> table =
              trial.spark.read().option("header", true).option("inferSchema", true).csv(path);
          return new VectorAssembler()
              .setInputCols(table.drop("label").columns())
              .setOutputCol("features")
              .transform(table);
        };
    trial.race(Map.of("lowdim", () -> trial.note("lowdim sum", sum(ours.get()))));
    // The first of these slow rounds is the warm-up.
    trial.note("spark sum", sum(theirs.get()));
    trial.once("spark", () -> trial.note("spark sum", sum(theirs.get())));
  }

  /** Of all labels and features. They are whole numbers, so the sum is exact. */
  private static double sum(Dataset<Row> rows) {
    return rows.select(functions.col("label").cast("double"), functions.col("features"))
        .javaRDD()
        .map(row -> row.getDouble(0) + Vectors.norm(row.getAs(1), 1))
        .reduce(Double::sum);
  }
}
