package lowdim.classification;

import java.util.Arrays;
import lowdim.internal.BadInputException;
import lowdim.internal.core.random.Draws;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.NumericLabels;
import lowdim.internal.ml.connect.RemoteCall;
import lowdim.internal.ml.saving.StageReader;
import lowdim.internal.ml.stage.ClassifierEstimator;
import lowdim.internal.ml.stage.ClassifierProbabilityParams;
import lowdim.internal.ml.stage.ProjectionEstimator;
import lowdim.internal.ml.stage.Seeded;
import lowdim.internal.ml.stage.Stages;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.attribute.NominalAttribute;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;

/**
 * An ensemble in which each member is a classifier fitted on the same projection with a different
 * seed. The members' scores are summed. Each random projection loses different information, so
 * together the members win back much of the accuracy that a single one loses.
 *
 * <p>A member's scores are its probabilities if it has them, and else its raw predictions. The
 * first member keeps the projection's seed. The column Params of the projection and the classifier
 * are ignored, and labels may be any numbers, even if the classifier itself needs them numbered
 * from 0. The members are fitted one after another, and each reads the table again: cache it if it
 * is slow to read.
 */
public final class ProjectionEnsembleClassifier
    extends ClassifierEstimator<ProjectionEnsembleClassifier, ProjectionEnsembleClassifierModel>
    implements ProjectionEnsembleClassifierParams,
        ClassifierProbabilityParams<ProjectionEnsembleClassifier> {
  private static final long serialVersionUID = 1L;

  public ProjectionEnsembleClassifier() {
    this(Stages.newUid(ProjectionEnsembleClassifier.class));
  }

  public ProjectionEnsembleClassifier(String uid) {
    super(uid);
  }

  public ProjectionEnsembleClassifier setProjection(Estimator<?> value) {
    return with(projection(), value);
  }

  public ProjectionEnsembleClassifier setClassifier(Estimator<?> value) {
    return with(classifier(), value);
  }

  public ProjectionEnsembleClassifier setNumMembers(int value) {
    return with(numMembers(), value);
  }

  @Override
  public StructType transformSchema(StructType schema) {
    if (!isDefined(projection()) || !(getProjection() instanceof ProjectionEstimator)) {
      throw new BadInputException(
          "projection must be one of lowdim's projections. Set it, as in setProjection(new"
              + " RandomSubspace().setK(64)).");
    }
    if (!isDefined(classifier()) || !getClassifier().hasParam("rawPredictionCol")) {
      throw new BadInputException(
          "classifier must be a classifier that gives scores, in a rawPredictionCol. Set it, as in"
              + " setClassifier(new LinearSVM()).");
    }
    return super.transformSchema(schema);
  }

  @Override
  public ProjectionEnsembleClassifierModel fit(Dataset<?> all) {
    if (RemoteCall.isIn(all)) {
      return RemoteCall.fit(this, all);
    }
    Dataset<?> rows = trainable(all);
    int width = features(rows).width();
    double[] classes = NumericLabels.classes(rows, getLabelCol());
    EnsembleColumns columns = new EnsembleColumns(uid());
    Dataset<Row> indexed = withClassIndex(rows, classes, columns.label());
    Transformer[] projections = new Transformer[getNumMembers()];
    Transformer[] classifiers = new Transformer[getNumMembers()];
    long seed = ((Seeded) getProjection()).getSeed();
    try {
      for (int i = 0; i < projections.length; i++) {
        Estimator<?> projection = columns.projection(getProjection(), getFeaturesCol());
        projection.set("seed", i == 0 ? seed : Draws.derivedSeed(seed, i));
        projection.set("numFeatures", width);
        projections[i] = projection.fit(indexed);
        classifiers[i] =
            columns
                .classifier(getClassifier())
                .fit(Stages.inBlocks(projections[i]).transform(indexed));
      }
    } catch (Exception e) { // Scala throws checked exceptions without declaring them.
      Stages.release(projections);
      Stages.release(classifiers);
      throw e;
    }
    return adopt(
        new ProjectionEnsembleClassifierModel(uid(), classes, projections, classifiers), rows);
  }

  /** MLlib's classifiers take labels from 0 upward, and read their number from the metadata. */
  private Dataset<Row> withClassIndex(Dataset<?> rows, double[] classes, String name) {
    UDF1<Double, Double> index = label -> (double) Arrays.binarySearch(classes, label + 0.0);
    return Columns.add(
        rows,
        functions
            .udf(index, DataTypes.DoubleType)
            .apply(Columns.named(getLabelCol()).cast("double")),
        NominalAttribute.defaultAttr()
            .withName(name)
            .withNumValues(classes.length)
            .toStructField());
  }

  public static MLReader<ProjectionEnsembleClassifier> read() {
    return new StageReader<>(
        ProjectionEnsembleClassifier.class,
        saved -> EnsembleColumns.asSaved(new ProjectionEnsembleClassifier(saved.uid())));
  }

  public static ProjectionEnsembleClassifier load(String path) {
    return read().load(path);
  }
}
