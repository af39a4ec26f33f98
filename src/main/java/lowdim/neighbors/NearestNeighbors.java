package lowdim.neighbors;

import lowdim.internal.BadInputException;
import lowdim.internal.columns.Columns;
import lowdim.internal.columns.FeatureColumn;
import lowdim.internal.columns.OnInvalid;
import lowdim.internal.saving.StageReader;
import lowdim.internal.search.SearchTable;
import lowdim.internal.search.Shortlists;
import lowdim.internal.stage.BaseEstimator;
import lowdim.internal.stage.Stages;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.StructType;

/**
 * Finds the nearest rows of a table, or all rows within a radius. No answer depends on
 * partitioning: ties in distance go to the smallest id.
 *
 * <p>The search is exact, at O(n d) for each query among n dense rows. With a {@code projection} to
 * k features it costs O(n k) and may miss neighbours; {@link NearestNeighborsModel#recall} measures
 * how many. There is no index, so for millions of queries among billions of rows use a vector
 * database.
 */
public final class NearestNeighbors extends BaseEstimator<NearestNeighbors, NearestNeighborsModel>
    implements NearestNeighborsParams<NearestNeighbors> {
  private static final long serialVersionUID = 1L;

  public NearestNeighbors() {
    this(Stages.newUid(NearestNeighbors.class));
  }

  public NearestNeighbors(String uid) {
    super(uid);
  }

  public NearestNeighbors setProjection(Estimator<?> value) {
    return with(projection(), value);
  }

  @Override
  public StructType transformSchema(StructType schema) {
    var unused = FeatureColumn.declaredWidth(schema, "inputCol", getInputCol());
    if (isDefined(outerRadius())) {
      NearestNeighborsModel.requireOrderedRadii(this);
    }
    if (isDefined(projection())
        && !(getProjection().hasParam("inputCol") && getProjection().hasParam("outputCol"))) {
      throw BadInputException.of(
          "projection cannot be a %s. Set it to a stage with inputCol and outputCol, such as"
              + " RandomProjection.",
          getProjection().getClass().getSimpleName());
    }
    return Columns.add(
        schema,
        "outputCol",
        NearestNeighborsModel.field(getOutputCol(), Ids.type(schema, getIdCol())));
  }

  /** Persists the rows on the executors, and their projection if there is one. */
  @Override
  public NearestNeighborsModel fit(Dataset<?> rows) {
    transformSchema(rows.schema());
    requireTable(rows);
    FeatureColumn features = FeatureColumn.of(rows, "inputCol", getInputCol(), OnInvalid.REFUSE);
    SearchTable table =
        new SearchTable(
            rows.sparkSession(),
            Ids.read(rows, getIdCol(), features),
            Ids.type(rows.schema(), getIdCol()));
    try {
      if (table.count() == 0) {
        throw new BadInputException("There is no row to search among. Fit on a table with rows.");
      }
      Ids.requireDistinct(table, getIdCol());
      Shortlists shortlists =
          isDefined(projection()) ? new Shortlists(table, fitProjection(rows)) : null;
      return adopt(new NearestNeighborsModel(uid(), features.width(), table, shortlists));
    } catch (Exception e) { // Scala throws checked exceptions without declaring them.
      table.release();
      throw e;
    }
  }

  private Transformer fitProjection(Dataset<?> rows) {
    Estimator<?> projection = getProjection();
    ParamMap columns =
        new ParamMap()
            .put(projection.getParam("inputCol"), getInputCol())
            .put(projection.getParam("outputCol"), Columns.unused(rows.schema(), "projected"));
    return projection.fit(rows, columns);
  }

  public static MLReader<NearestNeighbors> read() {
    return new StageReader<>(NearestNeighbors.class, saved -> new NearestNeighbors(saved.uid()));
  }

  public static NearestNeighbors load(String path) {
    return read().load(path);
  }
}
