package lowdim.evaluation;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.PrimitiveIterator;
import java.util.stream.DoubleStream;
import lowdim.internal.BadInputException;
import lowdim.internal.columns.ClassNames;
import lowdim.internal.columns.Columns;
import lowdim.internal.columns.FeatureColumn;
import lowdim.internal.columns.OnInvalid;
import lowdim.internal.saving.StageReader;
import lowdim.internal.saving.StageWriter;
import lowdim.internal.scoring.Classifier;
import lowdim.internal.scoring.Confusion;
import lowdim.internal.spec.ModelState;
import lowdim.internal.stage.BaseModel;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/** Each chosen classifier, trained once on the original column and once on the compressed one. */
final class PairedClassifiers implements Serializable {
  private static final long serialVersionUID = 1L;
  static final String ORIGINAL = "original";
  static final String COMPRESSED = "compressed";
  private static final String LABEL = "label";
  private static final String PREDICTION = "prediction";
  private static final List<String> SIDES = List.of(ORIGINAL, COMPRESSED);

  private static final StructType SCORES =
      StructType.fromDDL(
          "classifier string, features string, dimensions int, accuracy double, accuracyLow double,"
              + " accuracyHigh double, macroF1 double, testRows long");

  private final ClassNames labels;
  private final List<Classifier> classifiers;
  private final int[] widths;
  private final Map<String, BaseModel<?>> models = new LinkedHashMap<>();

  private PairedClassifiers(ClassNames labels, List<Classifier> classifiers, int[] widths) {
    this.labels = labels;
    this.classifiers = classifiers;
    this.widths = widths;
  }

  /** The three columns under the names used here, less the rows that a projection gave null. */
  static Dataset<Row> columns(Dataset<?> rows, String original, String compressed, String label) {
    return rows.select(
            Columns.named(original).as(ORIGINAL),
            Columns.named(compressed).as(COMPRESSED),
            Columns.named(label).as(LABEL))
        .where(functions.col(COMPRESSED).isNotNull());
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
          paired.models.put(
              part(classifier, side),
              (BaseModel<?>)
                  classifier.estimator(side, LABEL, PREDICTION, neighbors).fit(numbered));
        }
      }
      return paired;
    } catch (Exception e) { // Scala throws checked exceptions without declaring them.
      paired.release();
      throw e;
    }
  }

  /** Accuracy, its interval, macro F1 and the row count, for each model in turn. */
  double[] score(Dataset<Row> rows) {
    Dataset<Row> numbered = rows.withColumn(LABEL, labels.index(LABEL));
    DoubleStream.Builder scores = DoubleStream.builder();
    for (BaseModel<?> model : models.values()) {
      Confusion confusion = Confusion.of(model.transform(numbered), LABEL, PREDICTION);
      if (confusion.rows() == 0) {
        throw new BadInputException("There is no row to score. Evaluate on a table with rows.");
      }
      scores.add(confusion.accuracy()).add(confusion.interval()[0]).add(confusion.interval()[1]);
      scores.add(confusion.macroF1()).add((double) confusion.rows());
    }
    return scores.build().toArray();
  }

  Dataset<Row> table(SparkSession spark, double[] scores) {
    PrimitiveIterator.OfDouble next = Arrays.stream(scores).iterator();
    List<Row> rows = new ArrayList<>();
    for (Classifier classifier : classifiers) {
      for (String side : SIDES) {
        rows.add(
            RowFactory.create(
                classifier.label(),
                side,
                width(side),
                next.nextDouble(),
                next.nextDouble(),
                next.nextDouble(),
                next.nextDouble(),
                (long) next.nextDouble()));
      }
    }
    return spark.createDataFrame(rows, SCORES);
  }

  /** Adds a column with the class that the compressed features suggest, in the user's labels. */
  Dataset<Row> predict(Dataset<?> rows, Classifier classifier, String features, StructField to) {
    String index = Columns.unused(rows.schema(), "lowdimClass");
    BaseModel<?> model = models.get(part(classifier, COMPRESSED));
    ParamMap columns =
        ParamMap.empty()
            .put(model.getParam("featuresCol"), features)
            .put(model.getParam("predictionCol"), index);
    Column name = labels.name(functions.col(index)).cast(to.dataType());
    return Columns.add(model.transform(rows, columns), name, to).drop(index);
  }

  List<Classifier> classifiers() {
    return classifiers;
  }

  int width(String side) {
    return widths[SIDES.indexOf(side)];
  }

  ModelState state() {
    return ModelState.EMPTY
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
