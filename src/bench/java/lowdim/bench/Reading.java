package lowdim.bench;

import java.util.Map;
import java.util.function.Supplier;
import lowdim.internal.io.Input;
import lowdim.internal.io.scan.ReadOptions;
import org.apache.spark.ml.feature.VectorAssembler;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** From a CSV file to vectors. lowdim finds out what the file holds, and Spark is told. */
final class Reading {
  private Reading() {}

  static void csv(Trial trial) {
    String path = trial.path("train.csv");
    Supplier<Dataset<Row>> ours =
        () -> Input.read(trial.spark, path, new ReadOptions(), notice -> {}).rows();
    String[] names = trial.spark.read().option("header", true).csv(path).columns();
    String schema = String.join(" DOUBLE, ", names) + " DOUBLE";
    Supplier<Dataset<Row>> theirs =
        () ->
            new VectorAssembler()
                .setInputCols(names)
                .setOutputCol("features")
                .transform(trial.spark.read().option("header", true).schema(schema).csv(path));
    trial.race(
        Map.of(
            "lowdim", () -> trial.note("lowdim sum", sum(ours.get())),
            "spark", () -> trial.note("spark sum", sum(theirs.get()))));
  }

  /** Of the sizes of all features. */
  private static double sum(Dataset<Row> rows) {
    return rows.select("features")
        .javaRDD()
        .map(row -> Vectors.norm(row.getAs(0), 1))
        .reduce(Double::sum);
  }
}
