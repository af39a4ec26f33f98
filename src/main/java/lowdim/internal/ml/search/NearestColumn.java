package lowdim.internal.ml.search;

import java.io.Serializable;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.stream.IntStream;
import lowdim.internal.BadInputException;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.Nearest;
import lowdim.internal.core.search.Shard;
import lowdim.internal.core.search.Tagged;
import lowdim.internal.ml.columns.ColumnAppender;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.spark.LazyBroadcast;
import lowdim.internal.ml.udf.ArrayUdf;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.api.java.UDF2;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/** A new column that is computed from the nearest neighbours of each row. */
public final class NearestColumn implements Serializable {
  private static final long serialVersionUID = 1L;
  private static final String ROWS_CHANGED =
      "The query rows changed between two reads, as they can after limit or rand. Call persist on"
          + " them first.";

  /** Makes the cell of one row. */
  public interface Cell extends Serializable {
    /**
     * Gives the value of the cell.
     *
     * @param neighbors nearest first, at finite distances
     * @param ofZeros whether the query is a row of zeros
     */
    Object of(List<Nearest.Neighbor> neighbors, boolean ofZeros);
  }

  /** Finds a list for each query without Spark. */
  interface LocalSearch extends Serializable {
    Nearest[] apply(List<Tagged<Point>> queries);
  }

  private final FeatureColumn features;
  private final String withinCol;
  private final StructField output;
  private final Cell cell;

  /** The name of the column of keys may be empty. */
  public NearestColumn(FeatureColumn features, String withinCol, StructField output, Cell cell) {
    this.features = features;
    this.withinCol = withinCol;
    this.output = output;
    this.cell = cell;
  }

  /** They have no tags. */
  public Queries queries(Dataset<?> rows) {
    return new Queries(
        new RowColumns(functions.lit(null), none -> null, features.name(), withinCol, List.of())
            .read(rows, new RowForm.Points(features)));
  }

  /** Each task finds the lists of its own rows. This works on a stream. */
  Dataset<Row> appendLocally(Dataset<?> rows, int k, LocalSearch search) {
    if (!withinCol.isEmpty()) {
      UDF2<Object, String, Object> one = (row, key) -> cells(search, key, features.read(row))[0];
      return Columns.add(rows, byRow(rows, ArrayUdf.of(one, output.dataType())), output);
    }
    return new ColumnAppender(features, output, k, block -> cells(search, "", block.points()))
        .inBlocks(rows, Shard.BAND);
  }

  Object[] cells(LocalSearch search, String key, Point... queries) {
    Nearest[] lists =
        search.apply(Arrays.stream(queries).map(query -> new Tagged<>(null, key, query)).toList());
    return IntStream.range(0, lists.length)
        .mapToObj(q -> cell(lists[q], queries[q].isZero()))
        .toArray();
  }

  private Column byRow(Dataset<?> rows, ArrayUdf function) {
    return function.apply(rows, Columns.named(features.name()), Keys.of(rows.schema(), withinCol));
  }

  /** The {@link Queries#name} of each row. */
  Column names(Dataset<?> rows) {
    UDF2<Object, String, String> name = (row, key) -> Queries.name(features.read(row), key);
    return byRow(rows, ArrayUdf.of(name, DataTypes.StringType));
  }

  /**
   * Gives each row the list of its name, and keeps the order of the rows. A row number would not do
   * for that: a task that is run again may number its rows differently.
   */
  Dataset<Row> append(Dataset<?> rows, Column names, Lists lists, long broadcastBytes) {
    if (lists.bytes() > Math.min(broadcastBytes, Lists.MOST_COLLECTED)) {
      return appendByJoin(rows, names, lists.byTag());
    }
    // This spares the rows a join and a sort.
    Broadcast<HashMap<Object, Nearest>> sent =
        new LazyBroadcast<>(new HashMap<>(lists.collect())).broadcast(rows);
    UDF1<String, Object> lookUp =
        name -> {
          Nearest list = sent.value().get(name);
          if (list == null) {
            throw new BadInputException(ROWS_CHANGED);
          }
          return cell(list, Queries.isOfZeros(name));
        };
    return Columns.add(rows, functions.udf(lookUp, output.dataType()).apply(names), output);
  }

  private Dataset<Row> appendByJoin(
      Dataset<?> rows, Column names, JavaPairRDD<Object, Nearest> lists) {
    StructType taken = rows.schema().add(output);
    String key = Columns.unused(taken, "key");
    String position = Columns.unused(taken, "position");
    String found = Columns.unused(taken, "found");
    Dataset<Row> cells =
        rows.sparkSession()
            .createDataFrame(
                lists.map(
                    list ->
                        RowFactory.create(
                            list._1(), cell(list._2(), Queries.isOfZeros((String) list._1())))),
                new StructType().add(key, DataTypes.StringType).add(found, output.dataType()));

    Dataset<Row> joined =
        rows.select(
                functions.col("*"),
                names.as(key),
                functions.monotonically_increasing_id().as(position))
            .join(cells, key, "left");
    Column checked =
        functions.coalesce(
            functions.col(found), functions.raise_error(functions.lit(ROWS_CHANGED)));
    return Columns.add(joined, checked, output).orderBy(position).drop(key, position, found);
  }

  private Object cell(Nearest list, boolean ofZeros) {
    List<Nearest.Neighbor> neighbors = list.sorted();
    if (neighbors.stream().anyMatch(neighbor -> Double.isInfinite(neighbor.length()))) {
      features.reject("is so far from its neighbours that the distance overflows");
    }
    return cell.of(neighbors, ofZeros);
  }
}
