package lowdim.internal.ml.connect;

import com.fasterxml.jackson.databind.JsonNode;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import lowdim.internal.BadInputException;
import org.apache.commons.lang3.exception.ExceptionUtils;
import org.apache.spark.ml.linalg.Matrix;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;

/** Calls a public method that lowdim itself declares, with arguments that came as JSON. */
public final class Invocation {
  private static final Map<Class<?>, DataType> TYPES =
      Map.of(
          Boolean.class, DataTypes.BooleanType,
          Integer.class, DataTypes.IntegerType,
          Long.class, DataTypes.LongType,
          Double.class, DataTypes.DoubleType,
          byte[].class, DataTypes.BinaryType,
          int[].class, DataTypes.createArrayType(DataTypes.IntegerType),
          double[].class, DataTypes.createArrayType(DataTypes.DoubleType),
          String[].class, DataTypes.createArrayType(DataTypes.StringType));

  private Invocation() {}

  /**
   * The tables are the method's first arguments.
   *
   * @param target null for a static method
   */
  public static Object of(
      Class<?> type, Object target, String name, JsonNode arguments, List<Dataset<Row>> tables) {
    Method method =
        Arrays.stream(type.getMethods())
            .filter(
                it ->
                    it.getName().equals(name)
                        && it.getParameterCount() == tables.size() + arguments.size())
            .filter(
                it ->
                    it.getDeclaringClass().getName().startsWith("lowdim.")
                        && Modifier.isStatic(it.getModifiers()) == (target == null))
            .findFirst()
            .orElseThrow(
                () ->
                    BadInputException.of(
                        "The server's %s has no such method %s. Give the server and the client the same version of lowdim.",
                        type.getSimpleName(), name));
    Object[] values = new Object[method.getParameterCount()];
    Arrays.setAll(
        values,
        i ->
            i < tables.size()
                ? tables.get(i)
                : value(arguments.get(i - tables.size()), method.getParameterTypes()[i]));
    try {
      return method.invoke(target, values);
    } catch (InvocationTargetException e) {
      return ExceptionUtils.rethrow(e.getCause());
    } catch (IllegalAccessException e) {
      throw new LinkageError(method + " is public, and cannot be called", e);
    }
  }

  static DataType typeOf(Object result) {
    if (result instanceof Vector) {
      return SQLDataTypes.VectorType();
    }
    if (result instanceof Matrix) {
      return SQLDataTypes.MatrixType();
    }
    return result == null
        ? DataTypes.StringType
        : TYPES.getOrDefault(result.getClass(), DataTypes.StringType);
  }

  private static Object value(JsonNode given, Class<?> type) {
    if (type != Vector.class) {
      return RemoteCall.JSON.convertValue(given, type);
    }
    double[] values = RemoteCall.JSON.convertValue(given.get("values"), double[].class);
    return given.has("indices")
        ? Vectors.sparse(
            given.get("size").asInt(),
            RemoteCall.JSON.convertValue(given.get("indices"), int[].class),
            values)
        : Vectors.dense(values);
  }
}
