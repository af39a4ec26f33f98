package lowdim.internal.ml.search;

import static lowdim.internal.ml.stage.NewParam.atLeast;
import static lowdim.internal.ml.stage.NewParam.column;
import static lowdim.internal.ml.stage.NewParam.estimator;
import static lowdim.internal.ml.stage.NewParam.withDefault;

import lowdim.internal.ml.stage.NewParam;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Model;
import org.apache.spark.ml.param.IntParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.Params;

/**
 * The Params of every stage that searches for neighbours, and of its model.
 *
 * @param <S> the stage
 */
public interface SearchParams<S extends Params> extends DistanceParams<S> {
  /** How many neighbours each row gets, or all rows if there are fewer. The default is 5. */
  default IntParam numNeighbors() {
    return withDefault(5, atLeast(this, "numNeighbors", "number of nearest neighbours", 1));
  }

  default int getNumNeighbors() {
    return (Integer) getOrDefault(numNeighbors());
  }

  /** Sets {@link #numNeighbors()}. */
  default S setNumNeighbors(int value) {
    return with(numNeighbors(), value);
  }

  /**
   * A {@code RandomQuantizer}, or a projection with its k, in whose output the candidates are
   * found. Without it the search is exact. Its own column Params are ignored.
   */
  default Param<Estimator<?>> projection() {
    return estimator(this, "projection", "projection in which candidates are found");
  }

  default Estimator<?> getProjection() {
    return getOrDefault(projection());
  }

  /**
   * The candidates for each query when there is a projection, or when stored codes are re-ranked.
   * More give a higher recall. When it is not set it is ten times {@code numNeighbors}, and at
   * least 100. A {@code targetRecall} takes as many as it needs, and no fewer than are set.
   */
  default IntParam numCandidates() {
    return atLeast(this, "numCandidates", "candidates to re-rank for each query", 1);
  }

  default int getNumCandidates() {
    return isDefined(numCandidates())
        ? (Integer) getOrDefault(numCandidates())
        : (int) Math.min(Integer.MAX_VALUE, Math.max(100, 10L * getNumNeighbors()));
  }

  /** Sets {@link #numCandidates()}. */
  default S setNumCandidates(int value) {
    return with(numCandidates(), value);
  }

  /**
   * A fitted {@code RandomQuantizerModel}. With it, {@code fit} takes that model's codes from
   * {@code codesCol} and needs no rows, and distances are estimates. Queries are vectors as ever.
   * The metric is the quantizer's.
   */
  default Param<Model<?>> quantizer() {
    return NewParam.quantizer(
        this, "quantizer", "fitted quantizer whose stored codes are searched");
  }

  default Model<?> getQuantizer() {
    return getOrDefault(quantizer());
  }

  /**
   * The column of codes that {@code fit} reads if there is a {@code quantizer}. The default is
   * {@code projected}.
   */
  default Param<String> codesCol() {
    return withDefault(
        "projected", column(this, "codesCol", "column of codes to fit on, with a quantizer"));
  }

  default String getCodesCol() {
    return getOrDefault(codesCol());
  }

  /** Sets {@link #codesCol()}. */
  default S setCodesCol(String value) {
    return with(codesCol(), value);
  }
}
