package lowdim.internal.io.scan;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.IntFunction;
import lowdim.internal.io.fs.DataFile;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;

/**
 * Which columns of a table are the label, the features and the kept ones, by their index.
 *
 * @param own how many of the names are those of the file. The others come from its folders
 * @param carried the label if there is one, and then the kept columns
 * @param vector whether the features are one column of whole vectors
 */
public record Roles(
    List<String> names,
    int own,
    boolean labelled,
    boolean labelRequired,
    List<Integer> carried,
    List<Integer> features,
    boolean vector)
    implements Serializable {

  /** For formats that have whole vectors and, beside them, the given columns. */
  public static Roles beside(Request request, List<StructField> others) {
    List<String> names = new ArrayList<>(others.stream().map(StructField::name).toList());
    List<ColumnKind> kinds = new ArrayList<>(Collections.nCopies(names.size(), ColumnKind.OTHER));
    names.add("features");
    kinds.add(ColumnKind.VECTOR);
    Roles roles = new RoleChoice(request, names, kinds, false).roles();
    if (!roles.vector) {
      throw request.refusal(
          "this format has no columns to choose features from. Leave out --features.");
    }
    return roles;
  }

  public String label() {
    return labelled ? names.get(carried.get(0)) : null;
  }

  public String vectorName() {
    return vector ? names.get(features.get(0)) : null;
  }

  public Layout layout(int width, boolean named) {
    List<String> featureNames =
        vector || !named ? null : features.stream().map(names::get).toList();
    return new Layout(width, featureNames, vectorName(), label(), null, null);
  }

  public <T> List<T> carriedOf(List<T> columns) {
    return carried.stream().map(columns::get).toList();
  }

  /** From the type of each of the file's own columns. A folder's name is text. */
  public List<StructField> carriedFields(IntFunction<DataType> types) {
    return carried.stream()
        .map(
            column ->
                DataTypes.createStructField(
                    names.get(column),
                    column < own ? types.apply(column) : DataTypes.StringType,
                    true))
        .toList();
  }

  public interface Values {
    Object of(int column) throws BadValue;
  }

  public Row row(DataFile file, Values values, Vector vector) throws BadValue {
    Object[] row = new Object[carried.size() + 1];
    for (int i = 0; i < carried.size(); i++) {
      int column = carried.get(i);
      row[i] = column < own ? values.of(column) : file.folderValues().get(names.get(column));
    }
    // Spaces around a label would make a class of their own.
    if (labelled && row[0] instanceof String label) {
      row[0] = Names.trim(label);
    }
    if (labelRequired && labelled) {
      requireLabel(label(), row[0]);
    }
    row[carried.size()] = vector;
    return RowFactory.create(row);
  }

  public static void requireLabel(String column, Object value) throws BadValue {
    if (value == null
        || (value instanceof String text && text.isBlank())
        || (value instanceof Number number && Double.isNaN(number.doubleValue()))) {
      throw new BadValue(BadValue.column(column) + " has no label");
    }
  }
}
