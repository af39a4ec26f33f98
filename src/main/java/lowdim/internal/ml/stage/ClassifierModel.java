package lowdim.internal.ml.stage;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;
import lowdim.api.FittedClassifier;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.NumericLabels;
import lowdim.internal.ml.columns.OnInvalid;
import lowdim.internal.ml.connect.RemoteCall;
import org.apache.spark.ml.Model;
import org.apache.spark.ml.attribute.NominalAttribute;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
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

  /** The note with the names that the label column's metadata gave the labels from 0. */
  static final String NAMES = "names";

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

  /** The same for one row. Unless a subclass knows better, it takes a Spark job. */
  protected Vector scores(Point row) {
    FeatureColumn features = featureColumn();
    StructType schema = new StructType().add(Columns.vector(features.name(), numFeatures()));
    Dataset<Row> one =
        SparkSession.active()
            .createDataFrame(List.of(RowFactory.create(FeatureColumn.vector(row))), schema);
    String name = Columns.unused(schema, "scores");
    return addScores(one, features, Columns.vector(name, numClasses())).first().getAs(name);
  }

  /** Turns a score into a weight of at least 0, whose share is the class's probability. */
  protected Weight weight() {
    return score -> score;
  }

  /** It travels to the executors without the model. */
  protected interface Weight extends DoubleUnaryOperator, Serializable {}

  @Override
  public final double predict(Vector row) {
    return classes()[Matrices.argmax(scoresOf(row).toArray())];
  }

  @Override
  public final Vector predictRaw(Vector row) {
    return byLabel(scoresOf(row), classes(), scoresSize());
  }

  protected final Vector probabilities(Vector row) {
    return byLabel(shares(scoresOf(row), weight()), classes(), scoresSize());
  }

  private Vector scoresOf(Vector row) {
    requireFittedParams();
    return scores(featureColumn().read(row));
  }

  @Override
  public final StructType transformSchema(StructType schema) {
    FeatureColumn.requireWidth(schema, "featuresCol", getFeaturesCol(), numFeatures());
    requireFittedParams();
    return withOutputs(
        schema,
        this,
        name -> Columns.vector(name, Math.max(scoresSize(), numClasses())),
        predicted());
  }

  /** MLlib counts nominal values from 0, so labels of another kind get no count. */
  private NominalAttribute predicted() {
    NominalAttribute nominal = NominalAttribute.defaultAttr();
    if (notes.has(NAMES)) {
      return nominal.withValues(notes.texts(NAMES));
    }
    double[] classes = classes();
    return areIndices(classes)
        ? nominal.withNumValues(Math.max(scoresSize(), (int) classes[classes.length - 1] + 1))
        : nominal;
  }

  static boolean areIndices(double[] classes) {
    return Arrays.stream(classes)
        .allMatch(label -> label >= 0 && label % 1 == 0 && label < NumericLabels.MAX_CLASSES);
  }

  @Override
  public final Dataset<Row> transform(Dataset<?> rows) {
    if (RemoteCall.isIn(rows)) {
      return RemoteCall.answer(this, rows);
    }
    StructType schema = transformSchema(rows.schema());
    String name = Columns.unused(schema, "scores");
    Dataset<Row> result =
        scored(rows, Columns.vector(name, numClasses()), Columns.unused(schema, "filled"));
    double[] classes = classes();
    int size = scoresSize();
    Weight weight = weight();
    if (!getRawPredictionCol().isEmpty()) {
      StructField raw = schema.apply(getRawPredictionCol());
      result =
          size == 0
              ? Columns.add(result, Columns.named(name), raw)
              : derive(result, name, raw, row -> byLabel(row, classes, size));
    }
    if (!probabilityName(this).isEmpty()) {
      result =
          derive(
              result,
              name,
              schema.apply(probabilityName(this)),
              row -> byLabel(shares(row, weight), classes, size));
    }
    if (!getPredictionCol().isEmpty()) {
      result =
          derive(
              result,
              name,
              schema.apply(getPredictionCol()),
              row -> classes[Matrices.argmax(row.toArray())]);
    }
    return result.drop(name);
  }

  /**
   * No subclass meets a tolerated row: it scores zeros in its place, and the result is discarded.
   */
  private Dataset<Row> scored(Dataset<?> rows, StructField scores, String filled) {
    OnInvalid onInvalid = OnInvalid.of(getHandleInvalid());
    FeatureColumn given = new FeatureColumn(getFeaturesCol(), numFeatures(), onInvalid);
    if (onInvalid == OnInvalid.ERROR) {
      return addScores(rows, given, scores);
    }
    Dataset<Row> whole =
        Columns.add(
            onInvalid == OnInvalid.SKIP ? rows.where(given.isValid(rows)) : rows,
            given.orZeros(rows),
            Columns.vector(filled, numFeatures()));
    return addScores(whole, new FeatureColumn(filled, numFeatures(), OnInvalid.REFUSE), scores)
        .withColumn(
            scores.name(), functions.when(given.isValid(rows), Columns.named(scores.name())))
        .drop(filled);
  }

  private static Dataset<Row> derive(
      Dataset<Row> rows, String scores, StructField field, UDF1<Vector, Object> function) {
    UDF1<Vector, Object> orNull = row -> row == null ? null : function.call(row);
    return Columns.add(
        rows, functions.udf(orNull, field.dataType()).apply(Columns.named(scores)), field);
  }

  @Override
  protected boolean obeys(String param) {
    return param.equals("handleInvalid");
  }

  /**
   * The length of the scores if they have entries for labels that no fitted row had, and else 0.
   */
  private int scoresSize() {
    return notes.has(SCORES) ? notes.integer(SCORES) : 0;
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

  private static Vector shares(Vector scores, Weight weight) {
    double[] weights = Arrays.stream(scores.toArray()).map(weight).toArray();
    double total = Arrays.stream(weights).sum();
    return Vectors.dense(Arrays.stream(weights).map(it -> it / total).toArray());
  }

  static StructType withOutputs(
      StructType schema,
      ClassifierParams<?> stage,
      Function<String, StructField> vector,
      NominalAttribute predicted) {
    schema =
        Columns.addOptional(schema, "rawPredictionCol", vector.apply(stage.getRawPredictionCol()));
    schema = Columns.addOptional(schema, "probabilityCol", vector.apply(probabilityName(stage)));
    return Columns.addOptional(
        schema,
        "predictionCol",
        new StructField(
            stage.getPredictionCol(), DataTypes.DoubleType, true, predicted.toMetadata()));
  }

  private static String probabilityName(ClassifierParams<?> stage) {
    return stage instanceof ClassifierProbabilityParams<?> votes ? votes.getProbabilityCol() : "";
  }
}
