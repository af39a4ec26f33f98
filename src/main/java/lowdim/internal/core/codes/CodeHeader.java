package lowdim.internal.core.codes;

/**
 * The fields that a code stores besides its quantized coordinates. As in {@link Quantizer}, r is
 * the row's rotated residual, and y is r after rounding.
 *
 * @param coder the index of the row's {@link Coder}: 0, or 1 if a model with a {@code bytes} budget
 *     fell back to its plain rotation
 * @param directionless whether the row is all zeros and the metric is cosine
 * @param squaredLength the squared length of the residual, which is the row minus its centroid
 * @param scale the factor s for which s y approximates r
 */
public record CodeHeader(
    int centroid, int coder, boolean directionless, double squaredLength, double scale) {}
