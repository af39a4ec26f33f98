package lowdim.contract;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import lowdim.internal.core.methods.Method;
import lowdim.internal.core.methods.Methods;
import lowdim.internal.evaluation.recipe.ParamSettings;
import lowdim.internal.evaluation.recipe.Recipe;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.OnInvalid;
import lowdim.internal.ml.stage.ProjectionModel;
import lowdim.testing.LocalSpark;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.StructType;

/** The small table that every stage is tried on: 6 x 6 images in three classes, some sparse. */
final class Fixture {
  static final int ROWS = 150;
  static final int WIDTH = 36;
  static final int K = 7;
  static final StructType SCHEMA =
      StructType.fromDDL("id int, label double").add(Columns.vector("features", WIDTH));
  static final List<Vector> VECTORS = vectors();

  private static final Map<String, Transformer> MODELS = new HashMap<>();

  private Fixture() {}

  static Dataset<Row> table() {
    return table(VECTORS, SCHEMA, 2);
  }

  static Dataset<Row> table(List<?> cells, StructType schema, int partitions) {
    List<Row> rows =
        IntStream.range(0, cells.size())
            .mapToObj(i -> RowFactory.create(i, (double) (i % 3), cells.get(i)))
            .toList();
    SparkSession spark = LocalSpark.session();
    return spark.createDataFrame(
        JavaSparkContext.fromSparkContext(spark.sparkContext())
            .parallelize(new ArrayList<>(rows), partitions),
        schema);
  }

  /** The same rows as arrays of that type. */
  static Dataset<Row> arrays(String type) {
    StructType schema = StructType.fromDDL("id int, label double, features array<double>");
    return table(VECTORS.stream().map(Vector::toArray).toList(), schema, 2)
        .withColumn("features", functions.col("features").cast("array<" + type + ">"));
  }

  /** Every projection but MLlib's, or the one that the property {@code lowdim.method} names. */
  static List<Method> methods() {
    String only = System.getProperty("lowdim.method");
    if (only != null) {
      return List.of(Methods.named(only));
    }
    return Methods.ALL.stream()
        .filter(method -> method.kind() != Method.Kind.BASELINE && !method.makesCodes())
        .toList();
  }

  static Estimator<?> estimator(Method method, long seed) {
    return estimator(method, K, seed, Map.of());
  }

  /** The Params are spelt as for {@code --param}, and k is null where they settle it. */
  static Estimator<?> estimator(Method method, Integer k, long seed, Map<String, String> params) {
    return new Recipe(method, new ParamSettings(params), List.of(6, 6, 1), null)
        .estimator(k, seed, new FeatureColumn("features", WIDTH, OnInvalid.REFUSE), "label");
  }

  /** A copy of the method's one model, free to be changed. */
  static ProjectionModel<?> model(Method method) {
    return (ProjectionModel<?>)
        MODELS
            .computeIfAbsent(method.name(), unused -> estimator(method, 1).fit(table()))
            .copy(ParamMap.empty());
  }

  /** The bits of a column of vectors, doubles or arrays, in the order of the rows. */
  static List<List<Double>> values(Dataset<Row> rows, String column) {
    return rows.select(column).collectAsList().stream().map(Fixture::values).toList();
  }

  /** A list of boxed doubles is equal to another only if the bits are. */
  static List<Double> values(Vector vector) {
    return Arrays.stream(vector.toArray()).boxed().toList();
  }

  private static List<Double> values(Row row) {
    if (row.isNullAt(0)) {
      return null;
    }
    if (row.get(0) instanceof Vector vector) {
      return values(vector);
    }
    List<Number> numbers = row.get(0) instanceof Number number ? List.of(number) : row.getList(0);
    return numbers.stream().map(Number::doubleValue).toList();
  }

  /** Whole numbers, which every numeric type holds exactly. */
  private static List<Vector> vectors() {
    Random random = new Random(1);
    List<Vector> vectors = new ArrayList<>();
    for (int i = 0; i < ROWS; i++) {
      double[] values = new double[WIDTH];
      for (int j = 0; j < WIDTH; j++) {
        boolean present = i % 10 != 9 || random.nextInt(12) == 0;
        values[j] = present ? random.nextInt(41) - 20 + (j % 3 == i % 3 ? 25 : 0) : 0;
      }
      vectors.add(Vectors.dense(values));
    }
    return List.copyOf(vectors);
  }
}
