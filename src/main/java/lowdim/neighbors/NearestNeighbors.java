package lowdim.neighbors;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import lowdim.internal.BadInputException;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.connect.RemoteCall;
import lowdim.internal.ml.saving.StageReader;
import lowdim.internal.ml.search.DistanceParams;
import lowdim.internal.ml.search.Ids;
import lowdim.internal.ml.search.IndexFit;
import lowdim.internal.ml.search.Joins;
import lowdim.internal.ml.search.Keys;
import lowdim.internal.ml.search.RowColumns;
import lowdim.internal.ml.search.RowNames;
import lowdim.internal.ml.search.SearchIndex;
import lowdim.internal.ml.search.SearchParams;
import lowdim.internal.ml.stage.BaseEstimator;
import lowdim.internal.ml.stage.Stages;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Model;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.StructType;

/**
 * Finds the nearest rows of a table, or all rows within a radius. No answer depends on
 * partitioning: ties in distance go to the smallest id.
 *
 * <p>By default the search is exact, and a query costs O(n d) among n dense rows of d features.
 * With a {@code targetRecall}, the rows are clustered into k-means cells and a query is compared
 * only with the rows of a few cells, which is the way to join two large tables. With a {@code
 * projection}, a cheaper search among projected or quantized rows shortlists candidates, which are
 * then re-ranked by their exact distances. Both options may miss neighbours, and {@link
 * NearestNeighborsModel#recall} measures the share that they find.
 *
 * <p>With a {@code quantizer} it searches stored codes, and can re-rank the candidates by their
 * original rows. With a {@code withinCol}, any of these searches compares a query only with the
 * rows that have the same value in that column.
 */
public final class NearestNeighbors extends BaseEstimator<NearestNeighbors, NearestNeighborsModel>
    // Py4J finds only the methods of interfaces that a class names itself.
    implements NearestNeighborsParams<NearestNeighbors>,
        SearchParams<NearestNeighbors>,
        DistanceParams<NearestNeighbors> {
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

  public NearestNeighbors setQuantizer(Model<?> value) {
    return with(quantizer(), value);
  }

  @Override
  public StructType transformSchema(StructType schema) {
    IndexFit.check(this, schema, "inputCol", getInputCol());
    Keys.check(schema, getWithinCol());
    Arrays.stream(getNeighborCols()).forEach(name -> Columns.require(schema, "neighborCols", name));
    if (isDefined(outerRadius())) {
      NearestNeighborsModel.requireOrderedRadii(this);
    }

    return Columns.add(
        schema, "outputCol", Joins.field(getOutputCol(), Ids.type(schema, getIdCol())));
  }

  /**
   * Persists the rows or their codes on the executors, and the rows' projection if there is one.
   */
  @Override
  public NearestNeighborsModel fit(Dataset<?> rows) {
    if (RemoteCall.isIn(rows)) {
      return RemoteCall.fit(this, rows);
    }
    transformSchema(rows.schema());
    requireTable(rows);
    // In a self-join, the fitted rows are the queries too.
    List<String> carried =
        Stream.concat(Arrays.stream(getNeighborCols()), Arrays.stream(getQueryCols()))
            .filter(List.of(rows.columns())::contains)
            .distinct()
            .toList();
    SearchIndex index =
        IndexFit.fit(
            this,
            rows,
            new RowColumns(
                Columns.named(getIdCol()),
                Ids.tags(getIdCol()),
                getInputCol(),
                getWithinCol(),
                carried),
            RowNames.BY_TAG);
    try {
      if (index.table().count() == 0) {
        throw new BadInputException("There is no row to search among. Fit on a table with rows.");
      }
      Ids.requireDistinct(index.table(), getIdCol());
      return index.settle(adopt(new NearestNeighborsModel(uid(), index)));
    } catch (Exception e) { // Scala throws checked exceptions without declaring them.
      index.release();
      throw e;
    }
  }

  public static MLReader<NearestNeighbors> read() {
    return new StageReader<>(NearestNeighbors.class, saved -> new NearestNeighbors(saved.uid()));
  }

  public static NearestNeighbors load(String path) {
    return read().load(path);
  }
}
