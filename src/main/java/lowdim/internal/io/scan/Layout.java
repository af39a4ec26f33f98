package lowdim.internal.io.scan;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.util.List;
import lowdim.internal.BadInputException;

/**
 * How the columns of an input became vectors. A later input, such as a test set, is read with the
 * same layout instead of guessing again.
 *
 * @param width the number of features
 * @param featureNames one name for each feature, or none if the file gave none
 * @param vectorColumn the column that held whole vectors, or null
 * @param label the label column, or null
 * @param indexBase the first index of a LIBSVM file, or null
 * @param imageShape height, width and channels if the rows were images, or else empty
 * @param classes the text labels in the order of their numbers in a LIBSVM output, or else empty
 */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
public record Layout(
    int width,
    List<String> featureNames,
    String vectorColumn,
    String label,
    Integer indexBase,
    List<Integer> imageShape,
    List<String> classes) {
  private static final ObjectMapper JSON =
      new ObjectMapper().disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES);

  public Layout {
    classes = classes == null ? List.of() : List.copyOf(classes);
    featureNames = featureNames == null ? List.of() : List.copyOf(featureNames);
    imageShape = imageShape == null ? List.of() : List.copyOf(imageShape);
    boolean namesFit = featureNames.isEmpty() || featureNames.size() == width;
    boolean baseFits = indexBase == null || indexBase == 0 || indexBase == 1;
    boolean shapeFits =
        imageShape.isEmpty()
            || (imageShape.size() == 3 && imageShape.stream().allMatch(n -> n > 0));
    if (width < 1 || !namesFit || !baseFits || !shapeFits) {
      throw new IllegalArgumentException("Inconsistent layout of width " + width);
    }
  }

  public Layout(
      int width,
      List<String> featureNames,
      String vectorColumn,
      String label,
      Integer indexBase,
      List<Integer> imageShape) {
    this(width, featureNames, vectorColumn, label, indexBase, imageShape, null);
  }

  public Layout withClasses(List<String> numbered) {
    return new Layout(width, featureNames, vectorColumn, label, indexBase, imageShape, numbered);
  }

  public static Layout ofWidth(int width) {
    return new Layout(width, null, null, null, null, null);
  }

  public static Layout fromJson(String json) {
    String damaged = "The input layout saved with the model is damaged. Save the model again.";
    try {
      Layout layout = JSON.readValue(json, Layout.class);
      if (layout == null) {
        throw new BadInputException(damaged);
      }
      return layout;
    } catch (JsonProcessingException e) {
      throw new BadInputException(damaged, e);
    }
  }

  public String toJson() {
    return JSON.valueToTree(this).toString();
  }
}
