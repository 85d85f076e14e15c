# Nothing comes in but what the policies below allow. Nothing leaves the namespace but DNS.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {name: default}
spec:
  podSelector: {}
  policyTypes: [Ingress, Egress]
  egress:
    - to:
        - podSelector: {}
    - ports: [{port: 53, protocol: UDP}, {port: 53, protocol: TCP}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {name: gateway}
spec:
  podSelector:
    matchLabels: {app: gateway}
  ingress:
    - from:
        - namespaceSelector: {matchLabels: {comoga/client: "true"}}
      ports: [{port: 50051}, {port: 8080}]
    - from:
        - podSelector: {matchLabels: {app: prometheus}}
      ports: [{port: 8080}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {name: evaluator}
spec:
  podSelector:
    matchLabels: {app: evaluator}
  ingress:
    - from:
        - podSelector: {matchLabels: {app: gateway}}
        - podSelector: {matchLabels: {app: optimizer}}
      ports: [{port: 50052}]
    - from:
        - podSelector: {matchLabels: {app: prometheus}}
      ports: [{port: 9151}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {name: optimizer}
spec:
  podSelector:
    matchLabels: {app: optimizer}
  ingress:
    - from:
        - podSelector: {matchLabels: {app: prometheus}}
      ports: [{port: 9152}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {name: valkey}
spec:
  podSelector:
    matchLabels: {app: valkey}
  ingress:
    - from:
        - podSelector: {matchLabels: {app: gateway}}
        - podSelector: {matchLabels: {app: optimizer}}
      ports: [{port: 6379}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {name: prometheus}
spec:
  podSelector:
    matchLabels: {app: prometheus}
  ingress:
    - from:
        - podSelector: {matchLabels: {app: grafana}}
        - namespaceSelector: {matchLabels: {kubernetes.io/metadata.name: keda}}
      ports: [{port: 9090}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {name: grafana}
spec:
  podSelector:
    matchLabels: {app: grafana}
  ingress:
    - from:
        - namespaceSelector: {matchLabels: {comoga/client: "true"}}
      ports: [{port: 3000}]
