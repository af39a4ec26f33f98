package lowdim.internal.ml.udf;

import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import lowdim.internal.BadInputException;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.expressions.CreateNamedStruct;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.objects.Invoke;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.AbstractDataType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.ObjectType;
import org.apache.spark.unsafe.types.UTF8String;
import scala.Predef;

/**
 * An {@link ArrayUdf} as the expression that Spark makes of a connector's function: generated code
 * that calls a method of an object. Going through a connector's catalog instead would leave that
 * catalog in the user's session.
 */
final class CatalystCall {
  private CatalystCall() {}

  static Column column(ArrayUdf udf, Column[] arguments, List<DataType> types) {
    try {
      Column struct = functions.struct(arguments);
      UnboxedFunction function = new UnboxedFunction(udf.name, udf.body, types, udf.result);
      // Spark 4 moved the two conversions out of Column.
      if (org.apache.spark.package$.MODULE$.SPARK_VERSION().startsWith("3.")) {
        Expression given = (Expression) Column.class.getMethod("expr").invoke(struct);
        return Column.class
            .getConstructor(Expression.class)
            .newInstance(invoke(udf, function, given));
      }
      Class<?> bridge = Class.forName("org.apache.spark.sql.classic.ExpressionUtils");
      Method toExpression = bridge.getMethod("expression", Column.class);
      Expression given = (Expression) toExpression.invoke(null, struct);
      return (Column)
          bridge.getMethod("column", Expression.class).invoke(null, invoke(udf, function, given));
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("Spark has no way from a column to an expression", e);
    }
  }

  static void register(SparkSession spark, ArrayUdf udf) {
    spark
        .sessionState()
        .functionRegistry()
        .createOrReplaceTempFunction(
            udf.name,
            arguments -> {
              if (arguments.size() != udf.arity) {
                throw BadInputException.of(
                    "%s takes %d arguments, but was given %d. See the SQL functions in lowdim's manual.",
                    udf.name, udf.arity, arguments.size());
              }
              List<DataType> types = new ArrayList<>();
              // Fields that were named after their columns would make equal calls differ.
              List<Expression> fields = new ArrayList<>();
              arguments.foreach(
                  argument -> {
                    fields.add(
                        new Literal(
                            UTF8String.fromString("a" + types.size()), DataTypes.StringType));
                    fields.add(argument);
                    return types.add(argument.dataType());
                  });
              UnboxedFunction function = new UnboxedFunction(udf.name, udf.body, types, udf.result);
              return invoke(
                  udf,
                  function,
                  new CreateNamedStruct(
                      Predef.wrapRefArray(fields.toArray(Expression[]::new)).toList()));
            },
            "java_udf");
  }

  /** Fails where {@link #register} would, and registers nothing. */
  static void requireRegistry(SparkSession spark) {
    spark
        .sessionState()
        .functionRegistry()
        .clone()
        .createOrReplaceTempFunction("probe", CreateNamedStruct::new, "java_udf");
  }

  /** The generated code names only the JDK's interface, so its class loader needs no lowdim. */
  private static Expression invoke(ArrayUdf udf, UnboxedFunction function, Expression struct) {
    return new Invoke(
        new Literal(function, new ObjectType(Function.class)),
        "apply",
        udf.result,
        Predef.wrapRefArray(new Expression[] {struct}).toList(),
        Predef.wrapRefArray(new AbstractDataType[0]).toList(),
        /* propagateNull= */ false,
        udf.isNullable(),
        /* isDeterministic= */ true);
  }
}
