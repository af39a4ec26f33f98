package lowdim.internal.ml.stage;

import static lowdim.internal.ml.stage.NewParam.column;
import static lowdim.internal.ml.stage.NewParam.oneOf;
import static lowdim.internal.ml.stage.NewParam.withDefault;

import java.util.List;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.Params;

/** The Params of a projection that learns from labels. */
public interface SupervisedParams extends Params {
  /** A numeric column, which only {@code fit} reads. The default is {@code label}. */
  default Param<String> labelCol() {
    return withDefault(
        "label", column(this, "labelCol", "numeric column of labels, which only fit reads"));
  }

  default String getLabelCol() {
    return getOrDefault(labelCol());
  }

  /**
   * {@code class}, {@code numeric}, or {@code auto} (the default), which takes as classes a nominal
   * column, such as StringIndexer makes, and whole numbers with at most 1,000 distinct values. A
   * model tells which it was.
   */
  default Param<String> labelType() {
    return withDefault(
        "auto",
        oneOf(
            this,
            "labelType",
            "whether labels are classes or quantities",
            List.of("auto", "class", "numeric")));
  }

  default String getLabelType() {
    return getOrDefault(labelType());
  }
}
