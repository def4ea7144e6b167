# kubectl apply -k deploy. It expects a PostgreSQL database and two secrets; see docs/deploy.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: whenabouts
resources:
  - kubernetes/namespace.yaml
  - kubernetes/replicas.yaml
  - kubernetes/proxy.yaml
configMapGenerator:
  - name: whenabouts-proxy
    files:
      - haproxy/haproxy.cfg
images:
  # Add newName, with the place that you pushed the image to.
  - name: whenabouts
    newTag: 0.1.0
