package lowdim.evaluation;

import java.io.Serializable;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import lowdim.classification.LinearSVM;
import lowdim.classification.LinearSVMModel;
import lowdim.internal.core.spec.ModelState;
import lowdim.internal.evaluation.scoring.Classifier;
import lowdim.internal.evaluation.scoring.Example;
import lowdim.internal.evaluation.scoring.TunedSvm;
import lowdim.internal.evaluation.sweep.Holdout;
import lowdim.internal.evaluation.sweep.Measurements;
import lowdim.internal.evaluation.sweep.Splits;
import lowdim.internal.evaluation.sweep.SweepPlan;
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
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.StructField;

/** Each chosen classifier, trained once on the original column and once on the compressed one. */
final class PairedClassifiers implements Serializable {
  private static final long serialVersionUID = 1L;
  static final String ORIGINAL = "original";
  static final String COMPRESSED = "compressed";
  static final List<String> SIDES = List.of(ORIGINAL, COMPRESSED);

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

  static PairedClassifiers train(Splits data, SweepPlan plan, List<Classifier> classifiers) {
    List<Holdout> folds = List.of(data.first(), data.first().compressed());
    PairedClassifiers paired =
        new PairedClassifiers(
            new ClassNames(data.scored().labels().toArray(String[]::new)),
            classifiers,
            folds.stream().mapToInt(Holdout::width).toArray());
    JavaRDD<Example> rows = data.first().train();
    Map<Integer, Long> counts = rows.map(row -> row.label).countByValue();
    paired.classRows =
        IntStream.range(0, paired.labels.size())
            .mapToDouble(label -> (double) counts.getOrDefault(label, 0L))
            .toArray();
    paired.trainedOn =
        rows.map(row -> RowSketch.hash(row.point)).distinct().takeOrdered(REMEMBERED_ROWS).stream()
            .mapToDouble(hash -> (double) hash)
            .toArray();
    try {
      for (Classifier classifier : classifiers) {
        for (String side : SIDES) {
          Holdout fold = folds.get(SIDES.indexOf(side));
          Estimator<?> stage = plan.classifier(classifier);
          if (stage instanceof LinearSVM svm) {
            svm.setRegParam(new TunedSvm(fold.train(), svm).regParam());
          }
          paired.models.put(
              part(classifier, side), (BaseModel<?>) stage.fit(fold.table(fold.train())));
        }
      }
      return paired;
    } catch (Exception e) { // Scala throws checked exceptions without declaring them.
      paired.release();
      throw e;
    }
  }

  /** What the models of one side say of the test rows, which are in that side's form. */
  Measurements measure(String side, Holdout fold) {
    Measurements found = new Measurements();
    found.outputs = width(side);
    classifiers.forEach(
        it -> found.predictions.put(it, fold.predictions(models.get(part(it, side)))));
    found.regParam =
        models.get(part(Classifier.SVM, side)) instanceof LinearSVMModel svm
            ? svm.getRegParam()
            : null;
    return found;
  }

  Map<String, Long> trainedByClass() {
    return IntStream.range(0, classRows.length)
        .boxed()
        .collect(Collectors.toMap(labels.names()::get, label -> (long) classRows[label]));
  }

  /** About how many of the rows were among the training rows, if that is known. */
  Optional<Double> shareTrainedOn(JavaRDD<Example> rows) {
    return Optional.ofNullable(trainedOn)
        .map(
            hashes ->
                RowSketch.shareAmong(
                    Arrays.stream(hashes).mapToLong(hash -> (long) hash).toArray(),
                    REMEMBERED_ROWS,
                    rows.map(row -> row.point)));
  }

  /** The uncompressed training rows, which only kNN keeps. */
  Optional<JavaRDD<Example>> trainingRows() {
    FeatureColumn original = new FeatureColumn(ORIGINAL, width(ORIGINAL), OnInvalid.REFUSE);
    return Optional.ofNullable(models.get(part(Classifier.KNN, ORIGINAL)))
        .flatMap(model -> Stages.trainingRowsOf((ClassifierModel<?>) model))
        .map(
            rows ->
                rows.javaRDD()
                    .map(
                        row ->
                            new Example(original.read(row.get(1)))
                                .with(it -> it.label = (int) row.getDouble(0))));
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
    ParamMap columns =
        ParamMap.empty()
            .put(model.getParam("featuresCol"), features)
            .put(model.getParam("predictionCol"), index)
            .put(model.getParam("handleInvalid"), "keep");
    // Only null is tolerated, so another fault is still found, by reading the row.
    Column checked = new FeatureColumn(features, width(COMPRESSED), OnInvalid.REFUSE).orZeros(rows);
    Column name =
        functions.when(
            Columns.named(features).isNotNull(),
            functions.when(
                checked.isNotNull(), labels.name(functions.col(index)).cast(to.dataType())));
    return Columns.add(model.transform(rows, columns), name, to).drop(index);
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
