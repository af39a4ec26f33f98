package lowdim.internal.ml.stage;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.Function;
import lowdim.api.FittedClassifier;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.OnInvalid;
import lowdim.internal.ml.connect.RemoteCall;
import org.apache.spark.ml.Model;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * A fitted classifier. A subclass scores the rows, and this class makes the output columns.
 *
 * @param <M> the model
 */
public abstract class ClassifierModel<M extends Model<M>> extends BaseModel<M>
    implements ClassifierParams<M>, FittedClassifier {
  private static final long serialVersionUID = 1L;

  /** The note with the length of the scores, where that is not the number of classes. */
  static final String SCORES = "scores";

  protected ClassifierModel(String uid) {
    super(uid);
  }

  @Override
  public abstract double[] classes();

  @Override
  public abstract int numFeatures();

  /**
   * The rows with one more column, last: a score for each of the {@link #classes}, of which the
   * first largest wins.
   */
  protected abstract Dataset<Row> addScores(
      Dataset<?> rows, FeatureColumn features, StructField scores);

  @Override
  public final int numClasses() {
    return classes().length;
  }

  @Override
  public final StructType transformSchema(StructType schema) {
    FeatureColumn.requireWidth(schema, "featuresCol", getFeaturesCol(), numFeatures());
    requireFittedParams();
    return withOutputs(
        schema,
        this,
        name -> Columns.vector(name, isByLabel() ? notes.integer(SCORES) : numClasses()));
  }

  @Override
  public final Dataset<Row> transform(Dataset<?> rows) {
    if (RemoteCall.isIn(rows)) {
      return RemoteCall.answer(this, rows);
    }
    StructType schema = transformSchema(rows.schema());
    boolean isRaw = !getRawPredictionCol().isEmpty() && !isByLabel();
    String name = isRaw ? getRawPredictionCol() : Columns.unused(schema, "scores");
    Dataset<Row> result = addScores(rows, featureColumn(), Columns.vector(name, numClasses()));
    Column scores = Columns.named(name);
    double[] classes = classes();
    int size = isByLabel() ? notes.integer(SCORES) : 0;
    if (!isRaw && !getRawPredictionCol().isEmpty()) {
      UDF1<Vector, Vector> raw = row -> byLabel(row, classes, size);
      result =
          Columns.add(
              result,
              functions.udf(raw, Columns.VECTOR).apply(scores),
              schema.apply(getRawPredictionCol()));
    }
    if (!probabilityName(this).isEmpty()) {
      UDF1<Vector, Vector> shares = row -> byLabel(shares(row), classes, size);
      result =
          Columns.add(
              result,
              functions.udf(shares, Columns.VECTOR).apply(scores),
              schema.apply(probabilityName(this)));
    }
    if (!getPredictionCol().isEmpty()) {
      UDF1<Vector, Double> best = row -> classes[Matrices.argmax(row.toArray())];
      result =
          Columns.add(
              result,
              functions.udf(best, DataTypes.DoubleType).apply(scores),
              schema.apply(getPredictionCol()));
    }
    return isRaw ? result : result.drop(name);
  }

  /** Whether a vector of scores has entries for labels that no fitted row had. */
  private boolean isByLabel() {
    return notes.has(SCORES);
  }

  /** Scores in the order of the classes, as users get them. */
  protected final Vector byLabel(Vector scores) {
    return byLabel(scores, classes(), isByLabel() ? notes.integer(SCORES) : 0);
  }

  /**
   * A label without rows gets no vote, or a margin below all others. A size of 0 changes nothing.
   */
  private static Vector byLabel(Vector scores, double[] classes, int size) {
    if (size == 0) {
      return scores;
    }
    double least = Arrays.stream(scores.toArray()).min().orElseThrow();
    double[] all = new double[size];
    Arrays.fill(all, least >= 0 ? 0 : least - 1);
    for (int c = 0; c < classes.length; c++) {
      all[(int) classes[c]] = scores.apply(c);
    }
    return Vectors.dense(all);
  }

  /** The rows that the model keeps, as their labels and their vectors. */
  protected Optional<Dataset<Row>> trainingRows() {
    return Optional.empty();
  }

  /** The features, with any invalid row refused. */
  protected final FeatureColumn featureColumn() {
    return new FeatureColumn(getFeaturesCol(), numFeatures(), OnInvalid.REFUSE);
  }

  private static Vector shares(Vector votes) {
    double total = Arrays.stream(votes.toArray()).sum();
    return Vectors.dense(Arrays.stream(votes.toArray()).map(vote -> vote / total).toArray());
  }

  static StructType withOutputs(
      StructType schema, ClassifierParams<?> stage, Function<String, StructField> vector) {
    if (!stage.getRawPredictionCol().isEmpty()) {
      schema = Columns.add(schema, "rawPredictionCol", vector.apply(stage.getRawPredictionCol()));
    }
    if (!probabilityName(stage).isEmpty()) {
      schema = Columns.add(schema, "probabilityCol", vector.apply(probabilityName(stage)));
    }
    if (!stage.getPredictionCol().isEmpty()) {
      StructField prediction =
          new StructField(stage.getPredictionCol(), DataTypes.DoubleType, true, Metadata.empty());
      schema = Columns.add(schema, "predictionCol", prediction);
    }
    return schema;
  }

  private static String probabilityName(ClassifierParams<?> stage) {
    return stage instanceof ClassifierProbabilityParams<?> votes ? votes.getProbabilityCol() : "";
  }
}
