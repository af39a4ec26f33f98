package lowdim.internal.ml.search;

import java.util.HashSet;
import java.util.List;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.core.search.Tagged;
import lowdim.internal.ml.columns.Columns;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructType;

/**
 * The column that names rows. Ids break ties in distance, and are equal and ordered as in Spark.
 */
public final class Ids {
  private static final int MOST_COLLECTED = 200_000;

  private Ids() {}

  public static DataType type(StructType schema, String name) {
    DataType type = Columns.require(schema, "idCol", name).dataType();
    if (!takes(type)) {
      throw BadInputException.of(
          "The column '%s' has the type %s, but idCol takes numbers or text. Cast it to a string,"
              + " or name another column.",
          name, type.simpleString());
    }
    return type;
  }

  public static boolean takes(DataType type) {
    return type instanceof NumericType || type instanceof StringType;
  }

  /** Refuses a null. */
  public static Tags tags(String name) {
    return id -> {
      if (id == null) {
        throw BadInputException.of(
            "A row has no id in the column '%s'. Give it one, or filter such rows out.", name);
      }
      return id;
    };
  }

  /** Whether the ids are text under a collation, which Java cannot compare. */
  static boolean areCollated(DataType type) {
    return type instanceof StringType && !type.equals(DataTypes.StringType);
  }

  /** Up to a limit, distinct whole numbers are recognized on the driver, without a shuffle. */
  public static void requireDistinct(SearchTable<?> table, String name) {
    JavaRDD<Object> ids = table.rows().map(Tagged::tag);
    if (table.count() > MOST_COLLECTED
        || !List.of(DataTypes.IntegerType, DataTypes.LongType).contains(table.tagType())
        || new HashSet<>(ids.collect()).size() < table.count()) {
      requireDistinct(table.spark(), ids, table.tagType(), name);
    }
  }

  public static void requireDistinct(
      SparkSession spark, JavaRDD<Object> ids, DataType type, String name) {
    List<Row> repeated =
        spark
            .createDataFrame(
                ids.map(id -> RowFactory.create(RankedId.cell(id))),
                new StructType().add("id", type))
            .groupBy("id")
            .count()
            .where("count > 1")
            .orderBy("id")
            .takeAsList(1);
    if (!repeated.isEmpty()) {
      throw BadInputException.of(
          "%,d rows have the id %s in the column '%s'%s. Name the rows by a column in which no value"
              + " repeats.",
          repeated.get(0).getLong(1),
          Phrases.printable(repeated.get(0).get(0).toString()),
          name,
          areCollated(type) ? ", or one that its collation takes for the same" : "");
    }
  }
}
