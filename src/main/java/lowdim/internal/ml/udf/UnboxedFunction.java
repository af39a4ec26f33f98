package lowdim.internal.ml.udf;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import org.apache.commons.lang3.exception.ExceptionUtils;
import org.apache.spark.sql.catalyst.CatalystTypeConverters;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.UnsafeArrayData;
import org.apache.spark.sql.catalyst.util.ArrayData;
import org.apache.spark.sql.catalyst.util.GenericArrayData;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.FloatType;
import scala.Function1;

/**
 * Calls an {@link ArrayUdf} with a row of its arguments in Spark's own form, and gives the result
 * in that form. Lists of floats and doubles are copied whole, and Spark converts the rest as it
 * does for any UDF.
 */
final class UnboxedFunction implements Function<InternalRow, Object>, Serializable {
  private static final long serialVersionUID = 1L;

  /** Before Spark 3.5.2, a whole copy from a dictionary of Parquet gave wrong values. */
  private static final boolean COPIES_COLUMNS =
      !org.apache.spark.package$.MODULE$.SPARK_VERSION().startsWith("3.");

  private final String name;
  private final ArrayUdf.Body body;
  private final DataType[] types;
  private final DataType result;

  /** Made on the machine that calls. Threads that race make the same. */
  private transient Converters converters;

  private record Converters(List<Function1<Object, Object>> in, Function1<Object, Object> out) {}

  UnboxedFunction(String name, ArrayUdf.Body body, List<DataType> types, DataType result) {
    this.name = name;
    this.body = body;
    this.types = types.toArray(DataType[]::new);
    this.result = result;
  }

  @Override
  public Object apply(InternalRow row) {
    Converters known = converters;
    if (known == null) {
      known = new Converters(Arrays.stream(types).map(UnboxedFunction::in).toList(), out(result));
      converters = known;
    }
    Object[] arguments = new Object[types.length];
    for (int i = 0; i < arguments.length; i++) {
      arguments[i] = row.isNullAt(i) ? null : known.in.get(i).apply(row.get(i, types[i]));
    }
    try {
      return known.out.apply(body.call(arguments));
    } catch (Exception e) {
      return ExceptionUtils.rethrow(e);
    }
  }

  private static Function1<Object, Object> in(DataType type) {
    Function1<Object, Object> boxed = CatalystTypeConverters.createToScalaConverter(type);
    if (!ArrayUdf.isFloatList(type)) {
      return boxed;
    }
    ArrayType declared = (ArrayType) type;
    return cell -> {
      ArrayData list = (ArrayData) cell;
      if (declared.containsNull() && hasNull(list)) {
        return boxed.apply(list);
      }
      return declared.elementType() instanceof FloatType ? floats(list) : doubles(list);
    };
  }

  private static boolean hasNull(ArrayData list) {
    for (int j = 0, size = list.numElements(); j < size; j++) {
      if (list.isNullAt(j)) {
        return true;
      }
    }
    return false;
  }

  private static float[] floats(ArrayData list) {
    if (COPIES_COLUMNS || list instanceof UnsafeArrayData) {
      return list.toFloatArray();
    }
    float[] values = new float[list.numElements()];
    for (int j = 0; j < values.length; j++) {
      values[j] = list.getFloat(j);
    }
    return values;
  }

  private static double[] doubles(ArrayData list) {
    if (COPIES_COLUMNS || list instanceof UnsafeArrayData) {
      return list.toDoubleArray();
    }
    double[] values = new double[list.numElements()];
    Arrays.setAll(values, list::getDouble);
    return values;
  }

  private static Function1<Object, Object> out(DataType type) {
    if (type instanceof ArrayType lists && ArrayUdf.isFloatList(lists.elementType())) {
      Function1<Object, Object> each = out(lists.elementType());
      return value ->
          value == null
              ? null
              : new GenericArrayData(Arrays.stream((Object[]) value).map(each::apply).toArray());
    }
    Function1<Object, Object> boxed = CatalystTypeConverters.createToCatalystConverter(type);
    return value -> {
      if (value instanceof float[] floats) {
        return UnsafeArrayData.fromPrimitiveArray(floats);
      }
      return value instanceof double[] doubles
          ? UnsafeArrayData.fromPrimitiveArray(doubles)
          : boxed.apply(value);
    };
  }

  /** By this Spark finds a repeated call, as in a GROUP BY or a cached query. */
  @Override
  public boolean equals(Object other) {
    return other instanceof UnboxedFunction that
        && body.equals(that.body)
        && Arrays.equals(types, that.types);
  }

  @Override
  public int hashCode() {
    return Objects.hash(body, Arrays.hashCode(types));
  }

  @Override
  public String toString() {
    return name;
  }
}
