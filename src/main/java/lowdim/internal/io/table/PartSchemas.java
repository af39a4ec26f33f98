package lowdim.internal.io.table;

import java.math.BigDecimal;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.Request;
import lowdim.internal.ml.columns.Columns;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * Unions the files of an input whose schemas may differ. Spark's union by name fills in missing
 * columns and widens numbers. It would also turn numbers into text or round them, which is refused
 * here.
 */
final class PartSchemas {
  private static final List<DataType> WHOLE =
      List.of(DataTypes.ByteType, DataTypes.ShortType, DataTypes.IntegerType, DataTypes.LongType);
  private static final List<DataType> FLOATING = List.of(DataTypes.FloatType, DataTypes.DoubleType);

  private final boolean caseSensitive;

  /** The columns that have whole numbers in some parts, and floating ones in others. */
  private final Set<String> mixed = new HashSet<>();

  /**
   * @param parts each schema, with a file that has it
   */
  PartSchemas(Request request, Map<StructType, DataFile> parts) {
    caseSensitive = Boolean.parseBoolean(request.spark().conf().get("spark.sql.caseSensitive"));
    Map<String, Map<DataType, DataFile>> types = new LinkedHashMap<>();
    parts.forEach(
        (schema, file) -> {
          for (StructField field : schema.fields()) {
            Map<DataType, DataFile> earlier =
                types.computeIfAbsent(key(field.name()), first -> new LinkedHashMap<>());
            earlier.forEach(
                (type, other) -> {
                  List<DataType> both = List.of(type, field.dataType());
                  if (both.stream().anyMatch(WHOLE::contains)
                      && both.stream().anyMatch(FLOATING::contains)) {
                    mixed.add(key(field.name()));
                  } else if (!agree(type, field.dataType())) {
                    throw request.refusal(
                        "%s has the type %s in %s, but %s in %s. Save the parts with one type, or read them one at a time.",
                        BadValue.column(field.name()),
                        type.simpleString(),
                        other,
                        field.dataType().simpleString(),
                        file);
                  }
                });
            earlier.putIfAbsent(field.dataType(), file);
          }
        });
    parts.keySet().stream()
        .filter(schema -> schema.size() < types.size())
        .findFirst()
        .ifPresent(
            schema -> {
              Set<String> absent = new LinkedHashSet<>(types.keySet());
              Arrays.stream(schema.fieldNames()).map(this::key).forEach(absent::remove);
              request.notice(
                  "its parts have different columns, which are empty where a part lacks them. %s lacks %s.",
                  parts.get(schema), Phrases.list(List.copyOf(absent)));
            });
  }

  static boolean isWhole(DataType type) {
    return WHOLE.contains(type);
  }

  /** By halves, since Spark checks the whole plan again at each step. */
  Dataset<Row> union(List<Dataset<Row>> parts) {
    int half = parts.size() / 2;
    return half == 0
        ? withDoubles(parts.get(0))
        : union(parts.subList(0, half)).unionByName(union(parts.subList(half, parts.size())), true);
  }

  /** pandas turns whole numbers into doubles in any part where one is missing. */
  private Dataset<Row> withDoubles(Dataset<Row> part) {
    Dataset<Row> rows = part;
    for (StructField field : part.schema().fields()) {
      String name = field.name();
      if (mixed.contains(key(name)) && isWhole(field.dataType())) {
        UDF1<Number, Double> exact =
            value -> {
              if (value != null
                  && new BigDecimal(value.doubleValue())
                          .compareTo(BigDecimal.valueOf(value.longValue()))
                      != 0) {
                throw BadInputException.of(
                    "The %s has whole numbers in some parts and doubles in others, and no double holds %s. Save the parts with one type.",
                    BadValue.column(name), value);
              }
              return value == null ? null : value.doubleValue();
            };
        rows =
            rows.withColumn(
                name, functions.udf(exact, DataTypes.DoubleType).apply(Columns.named(name)));
      }
    }
    return rows;
  }

  /** Whether the union holds the values of both types exactly. */
  private boolean agree(DataType a, DataType b) {
    if (a instanceof ArrayType first && b instanceof ArrayType second) {
      return agree(first.elementType(), second.elementType());
    }
    if (a instanceof StructType first && b instanceof StructType second) {
      return Arrays.stream(first.fields())
          .allMatch(
              one ->
                  Arrays.stream(second.fields())
                      .allMatch(
                          other ->
                              !key(one.name()).equals(key(other.name()))
                                  || agree(one.dataType(), other.dataType())));
    }
    List<DataType> both = List.of(a, b);
    return a.equals(b)
        || both.contains(DataTypes.NullType)
        || WHOLE.containsAll(both)
        || FLOATING.containsAll(both)
        || (both.contains(DataTypes.DoubleType)
            && !Collections.disjoint(both, WHOLE.subList(0, 3)));
  }

  /** A name as Spark compares it. */
  private String key(String name) {
    return caseSensitive ? name : name.toLowerCase(Locale.ROOT);
  }
}
