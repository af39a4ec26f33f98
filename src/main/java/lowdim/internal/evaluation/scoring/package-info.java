/** What every evaluation needs: labels, splits, cached rows, accuracy and distortion. */
package lowdim.internal.evaluation.scoring;
