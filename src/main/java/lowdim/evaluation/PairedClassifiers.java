package lowdim.evaluation;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import lowdim.classification.LinearSVM;
import lowdim.classification.LinearSVMModel;
import lowdim.internal.core.search.Metric;
import lowdim.internal.core.spec.ModelState;
import lowdim.internal.evaluation.scoring.Classifier;
import lowdim.internal.evaluation.scoring.Example;
import lowdim.internal.evaluation.scoring.NearCopies;
import lowdim.internal.evaluation.scoring.TunedSvm;
import lowdim.internal.ml.columns.ClassNames;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.OnInvalid;
import lowdim.internal.ml.columns.RowSketch;
import lowdim.internal.ml.saving.StageReader;
import lowdim.internal.ml.saving.StageWriter;
import lowdim.internal.ml.stage.BaseModel;
import lowdim.internal.ml.stage.ClassifierModel;
import lowdim.internal.ml.stage.Stages;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.StructField;
import scala.Tuple2;

/** Each chosen classifier, trained once on the original column and once on the compressed one. */
final class PairedClassifiers implements Serializable {
  private static final long serialVersionUID = 1L;
  static final String ORIGINAL = "original";
  static final String COMPRESSED = "compressed";
  static final String LABEL = "label";
  private static final String PREDICTION = "prediction";
  static final List<String> SIDES = List.of(ORIGINAL, COMPRESSED);

  /** The column of a training row's place in a {@link StratifiedOrder}. */
  static final String POSITION = "position";

  /** The smallest hashes of the training rows are a random sample by which to recognize them. */
  private static final int REMEMBERED_ROWS = 10_000;

  private final ClassNames labels;
  private final List<Classifier> classifiers;
  private final int[] widths;
  private final Map<String, BaseModel<?>> models = new LinkedHashMap<>();

  /** Ascending; null in a model that was saved without them. */
  private double[] trainedOn;

  /** The training rows of each class; empty in such a model. */
  private double[] classRows = {};

  private PairedClassifiers(ClassNames labels, List<Classifier> classifiers, int[] widths) {
    this.labels = labels;
    this.classifiers = classifiers;
    this.widths = widths;
  }

  /** The three columns under the names used here. */
  static Dataset<Row> columns(Dataset<?> rows, String original, String compressed, String label) {
    return rows.select(
        Columns.named(original).as(ORIGINAL),
        Columns.named(compressed).as(COMPRESSED),
        Columns.named(label).as(LABEL));
  }

  /** Less the rows that a projection gave null. */
  static Dataset<Row> present(Dataset<Row> rows) {
    return rows.where(functions.col(COMPRESSED).isNotNull());
  }

  static Dataset<Row> absent(Dataset<Row> rows) {
    return rows.where(functions.col(COMPRESSED).isNull());
  }

  static PairedClassifiers train(Dataset<Row> rows, List<Classifier> classifiers, int neighbors) {
    int[] widths =
        SIDES.stream()
            .mapToInt(side -> FeatureColumn.of(rows, side + "Col", side, OnInvalid.REFUSE).width())
            .toArray();
    PairedClassifiers paired =
        new PairedClassifiers(ClassNames.of(rows, LABEL), classifiers, widths);
    Dataset<Row> numbered = rows.withColumn(LABEL, paired.labels.index(LABEL));
    try {
      for (Classifier classifier : classifiers) {
        for (String side : SIDES) {
          Estimator<?> stage = classifier.estimator(side, LABEL, PREDICTION, neighbors);
          if (stage instanceof LinearSVM svm) {
            svm.setRegParam(new TunedSvm(paired.examples(numbered, side), svm).regParam());
          }
          paired.models.put(part(classifier, side), (BaseModel<?>) stage.fit(numbered));
        }
      }
      paired.classRows =
          rowsByClass(rows, paired.labels).values().stream()
              .mapToDouble(count -> (double) count)
              .toArray();
      paired.trainedOn =
          paired
              .column(ORIGINAL)
              .points(rows)
              .map(RowSketch::hash)
              .distinct()
              .takeOrdered(REMEMBERED_ROWS)
              .stream()
              .mapToDouble(hash -> (double) hash)
              .toArray();
      return paired;
    } catch (Exception e) { // Scala throws checked exceptions without declaring them.
      paired.release();
      throw e;
    }
  }

  private JavaRDD<Example> examples(Dataset<Row> numbered, String side) {
    FeatureColumn features = column(side);
    return numbered
        .select(side, LABEL, POSITION)
        .javaRDD()
        .map(
            row ->
                new Example(
                    features.read(row.get(0)), (int) row.getDouble(1), 0, row.getDouble(2)));
  }

  static Map<Integer, Long> rowsByClass(Dataset<Row> rows, ClassNames labels) {
    return new TreeMap<>(
        rows.select(labels.index(LABEL))
            .javaRDD()
            .map(row -> (int) row.getDouble(0))
            .countByValue());
  }

  Map<Integer, Long> trainedByClass() {
    return IntStream.range(0, classRows.length)
        .boxed()
        .collect(Collectors.toMap(label -> label, label -> (long) classRows[label]));
  }

  /** About how many of the rows were among the training rows, or null if that is not known. */
  Double shareTrainedOn(Dataset<Row> rows) {
    return trainedOn == null
        ? null
        : RowSketch.shareAmong(
            Arrays.stream(trainedOn).mapToLong(hash -> (long) hash).toArray(),
            REMEMBERED_ROWS,
            column(ORIGINAL).points(rows));
  }

  /** The labels' numbers and the original vectors of the training rows, which only kNN keeps. */
  Optional<Dataset<Row>> trainingRows() {
    return Optional.ofNullable(models.get(part(Classifier.KNN, ORIGINAL)))
        .flatMap(model -> Stages.trainingRowsOf((ClassifierModel<?>) model));
  }

  /**
   * The {@link Example#id}s of those rows that nearly copy a training row, given as by {@link
   * #trainingRows}.
   */
  Set<Long> nearCopies(Dataset<Row> training, Dataset<Row> rows) {
    FeatureColumn original = column(ORIGINAL);
    JavaRDD<Example> train =
        training
            .javaRDD()
            .map(row -> new Example(original.read(row.get(1)), (int) row.getDouble(0), 0, 0));
    return new NearCopies(rows.sparkSession(), original.width(), Metric.EUCLIDEAN, true)
        .among(train, original.points(rows).map(row -> new Example(row, 0, Example.idOf(row), 0)));
  }

  /** For each row its id, and the number of its class followed by each model's prediction. */
  JavaRDD<Tuple2<Long, List<Integer>>> predictions(Dataset<Row> rows, ClassNames allLabels) {
    Dataset<Row> scored = rows.withColumn(LABEL, allLabels.index(LABEL));
    List<String> names = new ArrayList<>(List.of(LABEL));
    for (BaseModel<?> model : models.values()) {
      names.add(PREDICTION + names.size());
      scored =
          model.transform(
              scored,
              ParamMap.empty().put(model.getParam("predictionCol"), names.get(names.size() - 1)));
    }
    FeatureColumn original = column(ORIGINAL);
    return scored
        .select(ORIGINAL, names.toArray(String[]::new))
        .javaRDD()
        .map(
            row ->
                new Tuple2<>(
                    Example.idOf(original.read(row.get(0))),
                    IntStream.range(1, row.length())
                        .mapToObj(c -> (int) row.getDouble(c))
                        .collect(Collectors.toCollection(ArrayList::new))));
  }

  /** Null for kNN. */
  Double regParam(Classifier classifier, String side) {
    return models.get(part(classifier, side)) instanceof LinearSVMModel svm
        ? svm.getRegParam()
        : null;
  }

  FeatureColumn column(String side) {
    return new FeatureColumn(side, width(side), OnInvalid.REFUSE);
  }

  ClassNames labels() {
    return labels;
  }

  /**
   * Adds a column with the class that the compressed features suggest, in the user's labels. It is
   * null where they are.
   */
  Dataset<Row> predict(Dataset<?> rows, Classifier classifier, String features, StructField to) {
    String index = Columns.unused(rows.schema(), "lowdimClass");
    BaseModel<?> model = models.get(part(classifier, COMPRESSED));
    // The classifiers refuse null, so they get zeros in its place.
    String filled = Columns.unused(rows.schema(), "lowdimFeatures");
    FeatureColumn input = new FeatureColumn(features, width(COMPRESSED), OnInvalid.REFUSE);
    UDF1<Object, Vector> orZeros =
        cell ->
            cell == null
                ? Vectors.sparse(input.width(), new int[0], new double[0])
                : FeatureColumn.vector(input.read(cell));
    Dataset<Row> whole =
        Columns.add(
            rows,
            functions.udf(orZeros, Columns.VECTOR).apply(Columns.named(features)),
            Columns.vector(filled, input.width()));
    ParamMap columns =
        ParamMap.empty()
            .put(model.getParam("featuresCol"), filled)
            .put(model.getParam("predictionCol"), index);
    Column name =
        functions.when(
            Columns.named(features).isNotNull(),
            labels.name(functions.col(index)).cast(to.dataType()));
    return Columns.add(model.transform(whole, columns), name, to).drop(index, filled);
  }

  List<Classifier> classifiers() {
    return classifiers;
  }

  int width(String side) {
    return widths[SIDES.indexOf(side)];
  }

  ModelState state() {
    return (trainedOn == null
            ? ModelState.EMPTY
            : ModelState.EMPTY.with("trainedOn", trainedOn).with("classRows", classRows))
        .with("labels", labels.names().toArray(String[]::new))
        .with("classifiers", classifiers.stream().map(Classifier::label).toArray(String[]::new))
        .with("widths", Arrays.stream(widths).asDoubleStream().toArray());
  }

  void save(StageWriter.Folder folder) {
    models.forEach(folder::save);
  }

  static PairedClassifiers load(ModelState state, StageWriter.Folder folder) {
    PairedClassifiers paired =
        new PairedClassifiers(
            new ClassNames(state.texts("labels")),
            Arrays.stream(state.texts("classifiers")).map(Classifier::named).toList(),
            state.integers("widths"));
    if (state.has("trainedOn")) {
      paired.trainedOn = state.numbers("trainedOn");
      paired.classRows = state.numbers("classRows");
    }
    for (Classifier classifier : paired.classifiers) {
      for (String side : SIDES) {
        String name = part(classifier, side);
        paired.models.put(
            name, StageReader.loadAny(folder.spark(), folder.child(name), BaseModel.class));
      }
    }
    return paired;
  }

  void release() {
    models.values().forEach(BaseModel::release);
  }

  private static String part(Classifier classifier, String side) {
    return classifier.label() + "-" + side;
  }
}
