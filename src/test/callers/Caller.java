import java.io.IOException;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.ToIntFunction;
import lowdim.bounds.Bound;
import lowdim.classification.KNNClassifier;
import lowdim.classification.KNNClassifierModel;
import lowdim.classification.LinearSVM;
import lowdim.evaluation.DistortionEvaluator;
import lowdim.feature.LandmarkKernelMap;
import lowdim.feature.RandomProjection;
import lowdim.feature.RandomProjectionModel;
import lowdim.feature.RandomSubspace;
import lowdim.feature.RandomSubspaceModel;
import lowdim.feature.SupervisedPCA;
import lowdim.internal.BadInputException;
import lowdim.internal.stage.ClassifierModel;
import lowdim.internal.stage.ProjectionModel;
import lowdim.neighbors.NearestNeighbors;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/**
 * A program for release 0.1.0. It reaches the base types in each way by which a compiler writes
 * their names into a caller: chained setters, method references, variables and a catch.
 */
public final class Caller {
  private Caller() {}

  public static void main(String[] arguments) throws IOException {
    SparkSession spark =
        SparkSession.builder().master("local").config("spark.ui.enabled", false).getOrCreate();
    Dataset<Row> rows =
        spark
            .range(12)
            .selectExpr("id", "id % 2 AS label", "array(id % 2 * 50, id, 1, 2) AS features");
    Vector row = Vectors.dense(1, 2, 3, 4);

    BiFunction<RandomProjection, Integer, RandomProjection> setK = RandomProjection::setK;
    BiFunction<RandomProjection, Double, RandomProjection> setDelta = RandomProjection::setDelta;
    RandomProjection stage = setDelta.apply(setK.apply(new RandomProjection(), 2), 0.1);
    stage.setSeed(7).setMethod("rademacher").setOutputCol("small").fit(rows).save(arguments[0]);
    RandomProjectionModel model = RandomProjectionModel.load(arguments[0]);
    Function<Vector, Vector> project = model::project;
    System.out.println(project.apply(row));
    System.out.println(project.andThen(model::inverseProject).apply(row).size());
    System.out.println(model.inverseTransform(model.transform(rows), "back").columns().length);

    RandomSubspaceModel subspace = new RandomSubspace().setK(2).setRescale(false).fit(rows);
    Function<RandomSubspaceModel, String[]> names = RandomSubspaceModel::selectedNames;
    System.out.println(List.of(names.apply(subspace)));
    for (ProjectionModel<?> either : new ProjectionModel<?>[] {model, subspace}) {
      System.out.println(either.getK() + " of " + either.getNumFeatures());
    }

    Function<Double, LandmarkKernelMap> setSigma = new LandmarkKernelMap()::setSigma;
    System.out.println(setSigma.apply(3.0).setK(2).fit(rows).getSigma());
    Function<String, SupervisedPCA> setLabelType = new SupervisedPCA()::setLabelType;
    ToIntFunction<SupervisedPCA> landmarks = SupervisedPCA::getNumLandmarks;
    SupervisedPCA supervised = setLabelType.apply("class");
    System.out.println(supervised.getKernel() + " " + landmarks.applyAsInt(supervised));

    Function<Integer, KNNClassifier> setNeighbors = new KNNClassifier()::setNumNeighbors;
    KNNClassifierModel knn = setNeighbors.apply(1).setProbabilityCol("").fit(rows);
    for (ClassifierModel<?> classifier :
        new ClassifierModel<?>[] {knn, new LinearSVM().setLabelCol("label").fit(rows)}) {
      System.out.println(
          classifier.numClasses()
              + " "
              + classifier.transform(rows).where("label = prediction").count());
    }
    Consumer<KNNClassifierModel> release = KNNClassifierModel::release;
    release.accept(knn);

    System.out.println(new NearestNeighbors().setMetric("cosine").fit(rows).selfJoin().count());
    Function<String, DistortionEvaluator> compare = new DistortionEvaluator()::setCompressedCol;
    System.out.println(compare.apply("features").evaluate(rows));
    System.out.println(Bound.orthonormal(784).k(1000, 0.5, 0.05));
    try {
      stage.setK(0);
    } catch (BadInputException e) {
      System.out.println("refused");
    }
    spark.stop();
  }
}
