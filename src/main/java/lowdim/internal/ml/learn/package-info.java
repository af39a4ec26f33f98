/**
 * What stages learn from rows: principal components, quantizers, kernel bandwidths, and the
 * covariance with labels.
 */
package lowdim.internal.ml.learn;
