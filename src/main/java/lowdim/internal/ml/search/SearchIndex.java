package lowdim.internal.ml.search;

import lowdim.internal.BadInputException;
import lowdim.internal.core.spec.ModelState;
import lowdim.internal.ml.saving.StageReader;
import lowdim.internal.ml.saving.StageWriter;
import org.apache.spark.ml.param.Params;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructType;

/** What a fitted stage searches among. It lives in the Spark session, and saves with the model. */
public sealed interface SearchIndex permits RowIndex, CodeIndex {
  /** Checks the schema of the table to fit on, and the Params that say how it is searched. */
  static void check(SearchParams<?> stage, StructType schema, String param, String featuresCol) {
    SearchSettings.requireOneKind(stage);
    if (stage.isDefined(stage.quantizer())) {
      CodeIndex.check(stage, schema);
    } else {
      RowIndex.check(stage, schema, param, featuresCol);
    }
  }

  /**
   * Reads and persists the rows now.
   *
   * @param tags gives the tag of a row from its cell in the tag's column
   */
  static SearchIndex fit(
      SearchParams<?> stage,
      Dataset<?> rows,
      String featuresCol,
      Column tagColumn,
      SearchTable.Tags tags,
      RowNames names) {
    return stage.isDefined(stage.quantizer())
        ? CodeIndex.fit(stage, rows, tagColumn, tags)
        : RowIndex.fit(stage, rows, featuresCol, tagColumn, tags, names);
  }

  static SearchIndex load(StageReader.Saved saved, RowNames names) {
    return saved.state().has(CodeIndex.MARK) ? CodeIndex.load(saved) : RowIndex.load(saved, names);
  }

  /** The index of a model, which has none after Java's serialization. */
  static SearchIndex required(SearchIndex index) {
    if (index == null) {
      throw new BadInputException(
          "This copy of the model has no rows, since they stay in the Spark session that fitted it."
              + " Move such a model with save and load.");
    }
    return index;
  }

  /** Gives a new model the metric of its codes, if it has any. */
  default <M extends Params> M settle(M model) {
    return model;
  }

  /** The number of features in a query. */
  int width();

  SearchTable<?> table();

  /** The search that the model's Params ask for. */
  Search search(SearchParams<?> model);

  /**
   * The fitted rows as queries for {@link #selfSearch}, in the columns of a {@link SearchTable}.
   */
  Dataset<Row> ownQueries();

  /** The number of values in each of those. */
  default int ownWidth() {
    return width();
  }

  Search selfSearch(SearchParams<?> model);

  /** That of the latest search with a target recall. */
  default SearchReport report() {
    if (this instanceof RowIndex rows && rows.latestReport().isPresent()) {
      return rows.latestReport().orElseThrow();
    }
    throw new BadInputException(
        "This model has run no search with a targetRecall, so there is nothing to report. Set that, and search first.");
  }

  ModelState state();

  void save(StageWriter.Folder folder);

  void release();
}
