package lowdim.internal.ml.search;

import java.util.List;
import java.util.stream.IntStream;
import lowdim.internal.core.search.Tagged;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.PackedLists;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;

/**
 * The columns of a table from which a search takes its rows or its queries.
 *
 * @param tags turns the value of the column {@code tag} into the row's tag
 * @param within the column of the keys, or the empty name
 * @param carried the further columns that the results are to show
 */
public record RowColumns(Column tag, Tags tags, String row, String within, List<String> carried) {
  /** With no keys, and nothing carried. */
  public RowColumns(Column tag, Tags tags, String row) {
    this(tag, tags, row, "", List.of());
  }

  /** As {@link SearchTable#header}. */
  StructType header(Dataset<?> rows) {
    StructType header = new StructType().add(SearchTable.TAG, typeOf(rows, tag));
    header = within.isEmpty() ? header : header.add(SearchTable.KEY, DataTypes.StringType);
    return carried.isEmpty()
        ? header
        : header.add(SearchTable.CARRIED, typeOf(rows, struct(carried)));
  }

  private static DataType typeOf(Dataset<?> rows, Column column) {
    return rows.select(column).schema().fields()[0].dataType();
  }

  /** Those columns as one, which is null if there are none. */
  public static Column struct(List<String> names) {
    return names.isEmpty()
        ? functions.lit(null).cast(DataTypes.IntegerType)
        : functions.struct(names.stream().map(Columns::named).toArray(Column[]::new));
  }

  /** As {@link #read}, with {@link RankedId}s in place of the ids that Java cannot compare. */
  <R> JavaRDD<Tagged<R>> ranked(Dataset<?> rows, RowForm<R> form) {
    return Ids.areCollated(typeOf(rows, tag))
        ? read(rows.orderBy(tag), form)
            .zipWithIndex()
            .map(it -> it._1().named(new RankedId(it._2(), it._1().tag())))
        : read(rows, form);
  }

  public <R> JavaRDD<Tagged<R>> read(Dataset<?> rows, RowForm<R> form) {
    PackedLists packing = PackedLists.of(rows, rows.schema().apply(row).dataType());
    Column cells = packing == null ? Columns.named(row) : packing.pack(rows, Columns.named(row));
    Tags naming = tags;
    return rows.select(tag, Keys.of(rows.schema(), within), struct(carried), cells)
        .javaRDD()
        .map(
            it ->
                new Tagged<>(
                        naming.of(it.get(0)),
                        it.getString(1).isEmpty() ? "" : it.getString(1),
                        form.read(packing == null ? it.get(3) : packing.list(it.getAs(3))))
                    .carrying(it.isNullAt(2) ? null : withoutSchema(it.getStruct(2))));
  }

  /** A schema would be serialized with each row. */
  public static Row withoutSchema(Row row) {
    return RowFactory.create(IntStream.range(0, row.size()).mapToObj(row::get).toArray());
  }
}
