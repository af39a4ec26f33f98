package lowdim.internal.ml.search;

import java.util.Arrays;
import java.util.List;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.Tagged;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.util.sketch.BloomFilter;

/** A source of the uncompressed rows, by which candidates are re-ranked. */
interface Originals {
  /**
   * The rows whose names pass the filter. No other is converted or shuffled.
   *
   * @param few all the names in it, or null if they are many
   */
  JavaRDD<Tagged<Point>> fetch(Broadcast<BloomFilter> wanted, long[] few);

  static Originals of(SearchTable<Point> table, RowNames names) {
    return (wanted, few) ->
        table.coalesced().filter(row -> wanted.value().mightContainLong(names.of(row)));
  }

  /**
   * From a user's table, with the columns of a {@link SearchTable}. Spark can skip files by a list
   * of whole numbers.
   */
  static Originals of(Dataset<Row> rows, FeatureColumn features) {
    Column id = Columns.named(SearchTable.TAG);
    boolean whole =
        List.of(DataTypes.IntegerType, DataTypes.LongType)
            .contains(rows.schema().apply(SearchTable.TAG).dataType());
    return (wanted, few) -> {
      UDF1<Object, Boolean> isWanted =
          tag -> tag != null && wanted.value().mightContainLong(RowNames.ofTag(tag));
      Column chosen =
          whole && few != null
              ? id.isin(Arrays.stream(few).boxed().toArray())
              : functions.udf(isWanted, DataTypes.BooleanType).apply(id);
      return new RowColumns(id, tag -> tag, SearchTable.ROW)
          .read(rows.where(chosen), new RowForm.Points(features));
    };
  }
}
