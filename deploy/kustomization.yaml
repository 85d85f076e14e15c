# kubectl apply --kustomize deploy
# It is here, not in kubernetes/, as kustomize reads no file above its own folder, and Compose shares these.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: comoga

images:
  - {name: comoga, newName: registry.example.com/comoga, newTag: "1"}

resources:
  - kubernetes/namespace.yaml
  - kubernetes/valkey.yaml
  - kubernetes/gateway.yaml
  - kubernetes/evaluator.yaml
  - kubernetes/optimizer.yaml
  - kubernetes/prometheus.yaml
  - kubernetes/grafana.yaml
  - kubernetes/network-policies.yaml

patches:
  - path: kubernetes/patches/confined.yaml
    target: {kind: Deployment|StatefulSet}
  - path: kubernetes/patches/service.yaml
    target: {kind: Deployment, name: gateway|evaluator|optimizer}

secretGenerator:
  - {name: secrets, envs: [.env]}

configMapGenerator:
  # For the three services. docs/how-to/operations.md lists the settings.
  - name: settings
    literals:
      - COMOGA_EVALUATORS=evaluator:50052
  - {name: valkey, files: [valkey.conf]}
  - {name: prometheus, files: [prometheus/prometheus.yml, prometheus/alerts.yml]}
  - {name: grafana, files: [grafana/datasource.yml, grafana/provider.yml, grafana/dashboard.json]}
