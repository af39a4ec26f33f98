package lowdim.internal.ml.stage;

import static lowdim.internal.ml.stage.NewParam.atLeast;
import static lowdim.internal.ml.stage.NewParam.between;
import static lowdim.internal.ml.stage.NewParam.oneOf;
import static lowdim.internal.ml.stage.NewParam.withDefault;

import lowdim.internal.BadInputException;
import lowdim.internal.core.maps.Shape;
import lowdim.internal.ml.columns.OutputType;
import org.apache.spark.ml.param.IntParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.Params;

/**
 * The Params of every projection and of its model.
 *
 * @param <S> the stage
 */
public interface ProjectionParams<S extends Params> extends CompressionParams<S> {
  /** The largest k. */
  int MAX_OUTPUTS = Shape.MAX_OUTPUTS;

  /** {@code vector} (the default), {@code array<double>} or {@code array<float>}. */
  default Param<String> outputType() {
    return withDefault(
        "vector", oneOf(this, "outputType", "type of the new column", OutputType.labels()));
  }

  default String getOutputType() {
    return getOrDefault(outputType());
  }

  /** Sets {@link #outputType()}. */
  default S setOutputType(String value) {
    return with(outputType(), value);
  }

  /** The number of outputs. It has no default. */
  default IntParam k() {
    return between(this, "k", "number of outputs", 1, MAX_OUTPUTS);
  }

  default int getK() {
    if (!isDefined(k())) {
      throw new BadInputException(
          "k, the number of outputs, is not set. Call setK, as in setK(128).");
    }
    return (Integer) getOrDefault(k());
  }

  /** The number of input features. Without it, the column's metadata or first rows give it. */
  default IntParam numFeatures() {
    return atLeast(
        this, "numFeatures", "number of input features; found from the column when not set", 1);
  }

  default int getNumFeatures() {
    return (Integer) getOrDefault(numFeatures());
  }
}
