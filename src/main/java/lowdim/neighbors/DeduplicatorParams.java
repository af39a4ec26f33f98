package lowdim.neighbors;

import static lowdim.internal.ml.stage.NewParam.column;
import static lowdim.internal.ml.stage.NewParam.flag;
import static lowdim.internal.ml.stage.NewParam.nonNegative;
import static lowdim.internal.ml.stage.NewParam.withDefault;

import lowdim.internal.BadInputException;
import lowdim.internal.ml.search.DistanceParams;
import lowdim.internal.ml.search.WithinParams;
import lowdim.internal.ml.stage.Seeded;
import org.apache.spark.ml.param.BooleanParam;
import org.apache.spark.ml.param.DoubleParam;
import org.apache.spark.ml.param.Param;

/** The Params of {@link Deduplicator}. */
public interface DeduplicatorParams
    extends DistanceParams<Deduplicator>, WithinParams<Deduplicator>, Seeded {
  /** Two rows up to this distance are duplicates. At 0, only copies are. It has no default. */
  default DoubleParam radius() {
    return nonNegative(this, "radius", "distance up to which two rows are duplicates");
  }

  default double getRadius() {
    if (!isDefined(radius())) {
      throw new BadInputException(
          "radius, the distance up to which two rows are duplicates, is not set. Call setRadius.");
    }
    return (Double) getOrDefault(radius());
  }

  default Deduplicator setRadius(double value) {
    return with(radius(), value);
  }

  /** A column of ML vectors or of numeric arrays. The default is {@code features}. */
  default Param<String> inputCol() {
    return withDefault(
        "features", column(this, "inputCol", "column of ML vectors or of numeric arrays"));
  }

  default String getInputCol() {
    return getOrDefault(inputCol());
  }

  default Deduplicator setInputCol(String value) {
    return with(inputCol(), value);
  }

  /** A column of numbers or text that differs for each row. The default is {@code id}. */
  default Param<String> idCol() {
    return withDefault(
        "id", column(this, "idCol", "column of numbers or text that names each row"));
  }

  default String getIdCol() {
    return getOrDefault(idCol());
  }

  default Deduplicator setIdCol(String value) {
    return with(idCol(), value);
  }

  /**
   * Among duplicates, the row with the greatest value in this column stays, such as the newest or
   * the best. Null and NaN come last, and ties go to the smallest id. It has no default.
   */
  default Param<String> preferCol() {
    return column(this, "preferCol", "column whose greatest value stays among duplicates");
  }

  default String getPreferCol() {
    return getOrDefault(preferCol());
  }

  default Deduplicator setPreferCol(String value) {
    return with(preferCol(), value);
  }

  /**
   * Whether a group is all the rows that steps of at most the radius connect. A dropped row may
   * then lie far from the kept one. The default is false.
   */
  default BooleanParam chain() {
    return withDefault(
        false, flag(this, "chain", "whether duplicates of duplicates join a group too"));
  }

  default boolean getChain() {
    return (Boolean) getOrDefault(chain());
  }

  default Deduplicator setChain(boolean value) {
    return with(chain(), value);
  }

  /**
   * The new column with the id of the first row of the row's group. The default is {@code group}.
   */
  default Param<String> groupCol() {
    return withDefault(
        "group",
        column(this, "groupCol", "new column with the id of the row that stands for the group"));
  }

  default String getGroupCol() {
    return getOrDefault(groupCol());
  }

  default Deduplicator setGroupCol(String value) {
    return with(groupCol(), value);
  }

  /** The new column that says whether to keep the row. The default is {@code keep}. */
  default Param<String> keepCol() {
    return withDefault(
        "keep", column(this, "keepCol", "new column that says whether to keep the row"));
  }

  default String getKeepCol() {
    return getOrDefault(keepCol());
  }

  default Deduplicator setKeepCol(String value) {
    return with(keepCol(), value);
  }

  /**
   * The column that {@code transformAgainst} adds, with the id of a reference row. The default is
   * {@code reference}.
   */
  default Param<String> referenceCol() {
    return withDefault(
        "reference",
        column(
            this, "referenceCol", "new column with the id of the group's nearest reference row"));
  }

  default String getReferenceCol() {
    return getOrDefault(referenceCol());
  }

  default Deduplicator setReferenceCol(String value) {
    return with(referenceCol(), value);
  }

  /** Whether to give only the rows to keep, and add no column. The default is false. */
  default BooleanParam onlyKept() {
    return withDefault(
        false, flag(this, "onlyKept", "whether to give only the rows to keep, and add no column"));
  }

  default boolean getOnlyKept() {
    return (Boolean) getOrDefault(onlyKept());
  }

  default Deduplicator setOnlyKept(boolean value) {
    return with(onlyKept(), value);
  }

  default Deduplicator setSeed(long value) {
    return with(seed(), value);
  }
}
