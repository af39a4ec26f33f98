package lowdim.internal.search;

import java.util.HashSet;
import java.util.List;
import lowdim.internal.BadInputException;
import lowdim.internal.columns.Columns;
import org.apache.commons.collections4.IteratorUtils;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructType;
import scala.Tuple2;

/** The column that names rows. Ids break ties in distance, so they must have an order. */
public final class Ids {
  private static final int MOST_COLLECTED = 200_000;

  private Ids() {}

  public static DataType type(StructType schema, String name) {
    DataType type = Columns.require(schema, "idCol", name).dataType();
    if (!(type instanceof NumericType || type instanceof StringType)) {
      throw BadInputException.of(
          "The column '%s' has the type %s, but idCol takes numbers or text. Cast it to a string,"
              + " or name another column.",
          name, type.simpleString());
    }
    return type;
  }

  /** Refuses a null. */
  public static SearchTable.Tags tags(String name) {
    return id -> {
      if (id == null) {
        throw BadInputException.of(
            "A row has no id in the column '%s'. Give it one, or filter such rows out.", name);
      }
      return id;
    };
  }

  /** Up to a limit, distinct numbers are recognized on the driver, without a shuffle. */
  public static void requireDistinct(SearchTable<?> table, String name) {
    JavaRDD<Object> ids = table.rows().keys();
    if (table.count() > MOST_COLLECTED
        || !(table.tagType() instanceof NumericType)
        || new HashSet<>(ids.collect()).size() < table.count()) {
      requireDistinct(ids, name);
    }
  }

  public static void requireDistinct(JavaRDD<Object> ids, String name) {
    List<Tuple2<Object, Long>> repeated =
        ids.mapToPair(id -> new Tuple2<>(id, 1L))
            .reduceByKey(Long::sum)
            .filter(id -> id._2() > 1)
            // In one job, where take would need several to find nothing.
            .mapPartitions(part -> IteratorUtils.boundedIterator(part, 1))
            .collect();
    if (!repeated.isEmpty()) {
      throw BadInputException.of(
          "%,d rows have the id %s in the column '%s'. Name the rows by a column in which no value"
              + " repeats.",
          repeated.get(0)._2(), repeated.get(0)._1(), name);
    }
  }
}
