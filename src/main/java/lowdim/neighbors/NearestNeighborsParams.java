package lowdim.neighbors;

import static lowdim.internal.ml.stage.NewParam.column;
import static lowdim.internal.ml.stage.NewParam.fraction;
import static lowdim.internal.ml.stage.NewParam.nonNegative;
import static lowdim.internal.ml.stage.NewParam.texts;
import static lowdim.internal.ml.stage.NewParam.withDefault;

import lowdim.bounds.Bound;
import lowdim.internal.BadInputException;
import lowdim.internal.ml.search.SearchParams;
import lowdim.internal.ml.search.WithinParams;
import lowdim.internal.ml.stage.Seeded;
import org.apache.spark.ml.param.DoubleParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.Params;
import org.apache.spark.ml.param.StringArrayParam;

/**
 * The Params of {@link NearestNeighbors} and its model.
 *
 * @param <S> the stage
 */
public interface NearestNeighborsParams<S extends Params>
    extends SearchParams<S>, WithinParams<S>, Seeded {
  /** A column of ML vectors or of numeric arrays. The default is {@code features}. */
  default Param<String> inputCol() {
    return withDefault(
        "features", column(this, "inputCol", "column of ML vectors or of numeric arrays"));
  }

  default String getInputCol() {
    return getOrDefault(inputCol());
  }

  default S setInputCol(String value) {
    return with(inputCol(), value);
  }

  /** A column of numbers or text that differs for each fitted row. The default is {@code id}. */
  default Param<String> idCol() {
    return withDefault(
        "id", column(this, "idCol", "column of numbers or text that names each row"));
  }

  default String getIdCol() {
    return getOrDefault(idCol());
  }

  default S setIdCol(String value) {
    return with(idCol(), value);
  }

  /** The column that names the queries. When it is not set it is {@code idCol}. */
  default Param<String> queryIdCol() {
    return column(this, "queryIdCol", "column that names each query, if that is not idCol");
  }

  default String getQueryIdCol() {
    return isDefined(queryIdCol()) ? getOrDefault(queryIdCol()) : getIdCol();
  }

  default S setQueryIdCol(String value) {
    return with(queryIdCol(), value);
  }

  /** Columns of the queries that each join shows. For a self-join, set them before the fit. */
  default StringArrayParam queryCols() {
    return texts(this, "queryCols", "columns of the queries that a join shows");
  }

  default String[] getQueryCols() {
    return isDefined(queryCols()) ? getOrDefault(queryCols()).clone() : new String[0];
  }

  default S setQueryCols(String... value) {
    return with(queryCols(), value.clone());
  }

  /**
   * Columns of the fitted rows that each join shows, as {@code neighbor_NAME}. The model stores
   * them.
   */
  default StringArrayParam neighborCols() {
    return texts(this, "neighborCols", "columns of the fitted rows that a join shows");
  }

  default String[] getNeighborCols() {
    return isDefined(neighborCols()) ? getOrDefault(neighborCols()).clone() : new String[0];
  }

  default S setNeighborCols(String... value) {
    return with(neighborCols(), value.clone());
  }

  /** The column that {@code transform} adds. The default is {@code neighbors}. */
  default Param<String> outputCol() {
    return withDefault(
        "neighbors", column(this, "outputCol", "column of neighbours that transform adds"));
  }

  default String getOutputCol() {
    return getOrDefault(outputCol());
  }

  default S setOutputCol(String value) {
    return with(outputCol(), value);
  }

  /** The distance r up to which a pair is an edge of the graph. It has no default. */
  default DoubleParam radius() {
    return nonNegative(this, "radius", "distance up to which a pair is an edge");
  }

  default double getRadius() {
    if (!isDefined(radius())) {
      throw new BadInputException(
          "radius, the distance up to which a pair is an edge, is not set. Call setRadius.");
    }
    return (Double) getOrDefault(radius());
  }

  default S setRadius(double value) {
    return with(radius(), value);
  }

  /**
   * The distance R beyond which no pair is an edge. Pairs between the two radii may be edges or
   * not, which lets the search run on a projection. When it is not set it is {@code radius}.
   */
  default DoubleParam outerRadius() {
    return nonNegative(this, "outerRadius", "distance beyond which no pair is an edge");
  }

  default double getOuterRadius() {
    return isDefined(outerRadius()) ? (Double) getOrDefault(outerRadius()) : getRadius();
  }

  default S setOuterRadius(double value) {
    return with(outerRadius(), value);
  }

  /** The probability that any pair is on the wrong side of either radius. The default is 0.05. */
  default DoubleParam delta() {
    return withDefault(
        Bound.DEFAULT_DELTA,
        fraction(this, "delta", "probability that the graph breaks either radius", false));
  }

  default double getDelta() {
    return (Double) getOrDefault(delta());
  }

  default S setDelta(double value) {
    return with(delta(), value);
  }

  default S setSeed(long value) {
    return with(seed(), value);
  }
}
