package lowdim.bench;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import lowdim.classification.LinearSVM;
import lowdim.feature.RandomizedPCA;
import lowdim.internal.methods.Methods;
import lowdim.internal.recipe.MethodStages;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.classification.LinearSVC;
import org.apache.spark.ml.classification.OneVsRest;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** Kernel maps and the SVM. The Python side judges the answers, by one rule for both sides. */
final class Learning {
  private static final int KERNEL_FEATURES = 1024;
  private static final double SIGMA = 10;

  private Learning() {}

  static void kernelMaps(Trial trial) {
    Dataset<Row> rows = trial.cached(trial.shared("train"));
    Map<String, Runnable> sides = new HashMap<>();
    for (String method : List.of("fourier", "landmark")) {
      Estimator<?> stage = MethodStages.estimator(Methods.named(method));
      stage.set("k", KERNEL_FEATURES).set("sigma", SIGMA).set("blocks", true);
      Transformer model = stage.fit(rows);
      sides.put(method, Trial.projecting(model, rows));
      List<Row> first =
          model.transform(rows.where("id < 100")).orderBy("id").select("projected").collectAsList();
      trial.note(
          method + " output", first.stream().map(row -> row.<Vector>getAs(0).toArray()).toList());
    }
    trial.race(sides);
    trial.note("k", KERNEL_FEATURES);
    trial.note("sigma", SIGMA);
  }

  static void svm(Trial trial) {
    Dataset<Row> train = trial.cached(trial.shared("train"));
    Dataset<Row> test = trial.cached(trial.shared("test"));
    LinearSVM svm = new LinearSVM();
    trial.race(Map.of("svm", () -> svm.fit(train)));
    trial.note("svm accuracy", accuracy(svm.fit(train), test));

    OneVsRest peer =
        new OneVsRest()
            .setClassifier(new LinearSVC().setRegParam(svm.getRegParam()))
            .setParallelism(trial.spark.sparkContext().defaultParallelism());
    AtomicReference<Transformer> fitted = new AtomicReference<>();
    trial.once("one-vs-rest", () -> fitted.set(peer.fit(train)));
    trial.note("one-vs-rest accuracy", accuracy(fitted.get(), test));
  }

  private static double accuracy(Transformer model, Dataset<Row> test) {
    return (double) model.transform(test).where("prediction = label").count() / test.count();
  }

  static void components(Trial trial) {
    Dataset<Row> rows = trial.cached(trial.shared("train"));
    RandomizedPCA stage = new RandomizedPCA().setK(256);
    trial.note("components", stage.fit(rows).pc().toArray());
    trial.race(Map.of("fit", () -> stage.fit(rows)));
  }
}
