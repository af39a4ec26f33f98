package lowdim.internal.io.parquet;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.Request;
import lowdim.internal.ml.columns.Columns;
import org.apache.commons.lang3.ArrayUtils;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/** The columns of parts that may disagree, in types that hold every part's values exactly. */
public final class MergedSchema {
  private static final List<DataType> WHOLE =
      List.of(DataTypes.ByteType, DataTypes.ShortType, DataTypes.IntegerType, DataTypes.LongType);
  private static final List<DataType> FLOATING = List.of(DataTypes.FloatType, DataTypes.DoubleType);

  private final boolean caseSensitive;

  /** By {@link #key}. */
  private final Map<String, StructField> fields = new LinkedHashMap<>();

  /**
   * @param parts each schema, with a file that has it
   */
  public MergedSchema(Request request, Map<StructType, DataFile> parts) {
    caseSensitive = Boolean.parseBoolean(request.spark().conf().get("spark.sql.caseSensitive"));
    Map<String, DataFile> firstSeen = new HashMap<>();
    parts.forEach(
        (schema, file) -> {
          for (StructField field : schema.fields()) {
            String key = key(field.name());
            StructField old = fields.getOrDefault(key, field);
            firstSeen.putIfAbsent(key, file);
            DataType type = wider(old.dataType(), field.dataType(), true);
            if (type == null) {
              throw request.refusal(
                  "%s has the type %s in %s, but %s in %s. Save the parts with one type, or read them one at a time.",
                  BadValue.column(field.name()),
                  old.dataType().simpleString(),
                  firstSeen.get(key),
                  field.dataType().simpleString(),
                  file);
            }
            fields.put(key, new StructField(old.name(), type, true, old.metadata()));
          }
        });
    parts.entrySet().stream()
        .filter(part -> part.getKey().size() < fields.size())
        .findFirst()
        .ifPresent(
            part -> {
              Map<String, StructField> absent = new LinkedHashMap<>(fields);
              absent.keySet().removeAll(byKey(part.getKey()).keySet());
              request.notice(
                  "its parts have different columns, which are empty where a part lacks them. %s lacks %s.",
                  part.getValue(),
                  Phrases.list(absent.values().stream().map(StructField::name).toList()));
            });
  }

  public List<StructField> fields() {
    return List.copyOf(fields.values());
  }

  /**
   * The part's schema with the nested fields of all parts, which Spark reads as null where absent.
   */
  public StructType readAs(StructType part) {
    return DataTypes.createStructType(
        Arrays.stream(part.fields())
            .map(
                field -> {
                  DataType whole =
                      withAllFields(fields.get(key(field.name())).dataType(), field.dataType());
                  return whole == null
                      ? field
                      : new StructField(field.name(), whole, true, field.metadata());
                })
            .toList());
  }

  public static boolean isWhole(DataType type) {
    return WHOLE.contains(type);
  }

  /** Those of a part's columns, cast or null, that make up the wanted ones. */
  public List<Column> columns(StructType part, List<StructField> wanted) {
    Map<String, StructField> own = byKey(part);
    List<Column> columns = new ArrayList<>();
    for (StructField field : wanted) {
      StructField has = own.get(key(field.name()));
      if (field.equals(has)) {
        columns.add(Columns.named(field.name()));
      } else {
        Column value = has == null ? functions.lit(null) : Columns.named(has.name());
        boolean mayRound =
            has != null
                && has.dataType().equals(DataTypes.LongType)
                && field.dataType().equals(DataTypes.DoubleType);
        columns.add(
            (mayRound ? exactDouble(value, field.name()) : value.cast(field.dataType()))
                .as(field.name(), field.metadata()));
      }
    }
    return columns;
  }

  /** Pandas turns whole numbers into doubles in any part where one is missing. */
  private static Column exactDouble(Column longs, String name) {
    UDF1<Long, Double> exact =
        value -> {
          if (value != null
              && new BigDecimal(value.doubleValue()).compareTo(BigDecimal.valueOf(value)) != 0) {
            throw BadInputException.of(
                "The %s has whole numbers in some parts and doubles in others, and no double holds %d. Save the parts with one type.",
                BadValue.column(name), value);
          }
          return value == null ? null : value.doubleValue();
        };
    return functions.udf(exact, DataTypes.DoubleType).apply(longs);
  }

  /** Null if there is none. Only at the top level can {@link #exactDouble} check each value. */
  private static DataType wider(DataType a, DataType b, boolean topLevel) {
    if (a.equals(b) || a.equals(DataTypes.NullType) || b.equals(DataTypes.NullType)) {
      return a.equals(DataTypes.NullType) ? b : a;
    }
    if (WHOLE.containsAll(List.of(a, b))) {
      return WHOLE.get(Math.max(WHOLE.indexOf(a), WHOLE.indexOf(b)));
    }
    if (Stream.of(a, b).allMatch(type -> FLOATING.contains(type) || WHOLE.contains(type))) {
      return topLevel || !List.of(a, b).contains(DataTypes.LongType) ? DataTypes.DoubleType : null;
    }
    if (a instanceof ArrayType first && b instanceof ArrayType second) {
      DataType element = wider(first.elementType(), second.elementType(), false);
      return element == null ? null : DataTypes.createArrayType(element);
    }
    return withAllFields(a, b);
  }

  /** Null unless the types differ only in which fields their structs have. */
  private static DataType withAllFields(DataType a, DataType b) {
    if (a instanceof ArrayType first && b instanceof ArrayType second) {
      DataType element = withAllFields(first.elementType(), second.elementType());
      return element == null ? null : DataTypes.createArrayType(element);
    }
    if (!(a instanceof StructType first && b instanceof StructType second)) {
      return a.equals(b) ? a : null;
    }
    Map<String, StructField> all = new LinkedHashMap<>();
    for (StructField field : ArrayUtils.addAll(first.fields(), second.fields())) {
      StructField old = all.getOrDefault(field.name(), field);
      DataType type = withAllFields(old.dataType(), field.dataType());
      if (type == null) {
        return null;
      }
      all.put(field.name(), new StructField(field.name(), type, true, old.metadata()));
    }
    return DataTypes.createStructType(List.copyOf(all.values()));
  }

  private Map<String, StructField> byKey(StructType schema) {
    return Arrays.stream(schema.fields())
        .collect(
            Collectors.toMap(field -> key(field.name()), field -> field, (first, second) -> first));
  }

  /** A name as Spark compares it. */
  public String key(String name) {
    return caseSensitive ? name : name.toLowerCase(Locale.ROOT);
  }
}
