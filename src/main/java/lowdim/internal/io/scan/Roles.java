package lowdim.internal.io.scan;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import lowdim.internal.io.files.DataFile;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;

/**
 * Which columns of a table are the label, the features and the kept ones, as indices into {@code
 * names}.
 *
 * @param own how many of the names, from the first, are columns of the file itself. The others come
 *     from folder names or from a file of labels
 * @param carried the label if there is one, and then the kept columns
 * @param vector whether the features are one column of whole vectors
 * @param trimmed the carried column from which the nested feature vectors are removed, or -1
 * @param id the column that names the rows, or -1
 * @param key the column of {@code --prefer} or {@code --group}, or -1
 * @param needed the columns of {@code --within} or {@code --partition-by}
 * @param asked the columns of {@code --keep}
 */
public record Roles(
    List<String> names,
    int own,
    boolean labelled,
    boolean labelRequired,
    List<Integer> carried,
    List<Integer> features,
    boolean vector,
    int trimmed,
    int id,
    int key,
    List<Integer> needed,
    List<Integer> asked)
    implements Serializable {

  /** For formats that have whole vectors and, beside them, the given columns. */
  public static Roles beside(Request request, List<StructField> others) {
    return beside(request, others, "features");
  }

  /** The same where the vectors have a name of their own. */
  public static Roles beside(Request request, List<StructField> others, String vectors) {
    List<ColumnFacts> columns = new ArrayList<>();
    others.forEach(field -> columns.add(ColumnFacts.of(field.name(), ColumnKind.OTHER)));
    columns.add(ColumnFacts.of(vectors, ColumnKind.VECTOR));
    Roles roles = new RoleChoice(request, columns, false).roles();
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

  /** The vector is an ML vector, or the bytes of a code. */
  public Row row(DataFile file, Values values, Object vector) throws BadValue {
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
      throw BadValue.gap(BadValue.column(column) + " has no label", "");
    }
  }
}
