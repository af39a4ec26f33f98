/** What {@code lowdim plan} works out: the k that bounds ask for, and the k that a sample needs. */
package lowdim.internal.evaluation.plan;
