package lowdim.internal.job;

import lowdim.internal.core.methods.Method;
import lowdim.internal.evaluation.recipe.CodeSize;
import lowdim.internal.evaluation.recipe.ParamSettings;
import lowdim.internal.evaluation.recipe.Recipe;
import lowdim.internal.io.Input;
import lowdim.internal.ml.columns.ClassNames;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.OnInvalid;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Transformer;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/**
 * The projection that a job is to fit.
 *
 * @param k null leaves it to the stage, as with {@code epsilon}
 * @param codes the size of the codes to make, or null for the method's own output
 */
public record FitSpec(Method method, Integer k, CodeSize codes, long seed, ParamSettings settings) {
  boolean usesLabels() {
    return method.kind() == Method.Kind.SUPERVISED;
  }

  /** For the input's rows under these column names. The label may be null. */
  Estimator<?> estimator(Input input, String featuresCol, String labelCol) {
    FeatureColumn features =
        new FeatureColumn(featuresCol, input.layout().width(), OnInvalid.REFUSE);
    return new Recipe(method, settings, input.layout().imageShape(), codes)
        .estimator(k, seed, features, labelCol);
  }

  Transformer fit(Input input) {
    Dataset<Row> rows = input.rows();
    String label = input.labelCol().orElse(null);
    if (label != null && usesLabels()) {
      rows = rows.withColumn(label, ClassNames.asNumbers(rows, label));
    }
    return estimator(input, input.featuresCol(), label).fit(rows);
  }
}
